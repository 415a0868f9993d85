// A SoapySDR module for a radio that cbmon knows nothing of. See README.md.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <chrono>
#include <complex>
#include <csignal>
#include <cstdio>
#include <thread>

namespace {

using Clock = std::chrono::steady_clock;
using SoapySDR::Kwargs;
using SoapySDR::Range;

constexpr double CARRIER_HZ = 27.185e6, CARRIER_AT_20_DB = 0.1, NOISE = 0.02, FAULT_AT_S = 0.5;
constexpr size_t MTU = 1000;

class Other : public SoapySDR::Device {
    double rate = 0, center = 0, gain = 0;
    std::string fault;
    Clock::time_point began;
    size_t delivered = 0;
    uint32_t random = 1;

    float noise() { return NOISE * ((random = random * 1664525 + 1013904223) / 4294967296.0 - 0.5); }

public:
    std::string getDriverKey() const override { return "Other"; }
    size_t getNumChannels(int) const override { return 1; }
    std::vector<std::string> listAntennas(int, size_t) const override { return {"A", "B"}; }

    void writeSetting(const std::string &key, const std::string &value) override
    {
        if (key == "fault")
            fault = value;
    }
    std::string readSetting(const std::string &key) const override { return key == "fault" ? fault : ""; }

    std::vector<double> listSampleRates(int, size_t) const override { return {1e6, 2.5e6, 10e6}; }
    void setSampleRate(int, size_t, double hz) override { rate = hz; }
    double getSampleRate(int, size_t) const override { return rate; }

    // It tunes in steps, so the centre must be read back.
    void setFrequency(int, size_t, double hz, const Kwargs &) override { center = std::floor(hz / 7e3) * 7e3; }
    double getFrequency(int, size_t) const override { return center; }

    std::vector<std::string> listGains(int, size_t) const override { return {"IF"}; }
    Range getGainRange(int, size_t, const std::string &) const override { return {0, 40}; }
    void setGain(int, size_t, const std::string &, double db) override { gain = std::floor(db / 5) * 5; }
    double getGain(int, size_t, const std::string &) const override { return gain; }

    SoapySDR::Stream *setupStream(int, const std::string &format, const std::vector<size_t> &, const Kwargs &) override
    {
        if (format != "CF32")
            throw std::runtime_error("only CF32");
        return reinterpret_cast<SoapySDR::Stream *>(this);
    }
    size_t getStreamMTU(SoapySDR::Stream *) const override { return MTU; }

    int activateStream(SoapySDR::Stream *, int, long long, size_t) override
    {
        std::puts("other: streaming");
        std::fflush(stdout);
        began = Clock::now();
        return 0;
    }

    int readStream(SoapySDR::Stream *, void *const *buffers, size_t count, int &, long long &, long) override
    {
        if (delivered / rate > FAULT_AT_S && fault == "crash")
            std::raise(SIGKILL);
        while (delivered / rate > FAULT_AT_S && fault == "hang")
            std::this_thread::sleep_for(std::chrono::seconds(1));
        const double level = CARRIER_AT_20_DB * std::pow(10, (gain - 20) / 20);
        const double step = 2 * M_PI * (CARRIER_HZ - center) / rate;
        auto carrier = std::polar(level, step * delivered);
        const auto turn = std::polar(1.0, step);
        auto *samples = static_cast<std::complex<float> *>(buffers[0]);
        for (size_t k = 0; k < count; k++, carrier *= turn)
            samples[k] = std::complex<float>(carrier) + std::complex<float>{noise(), noise()};
        delivered += count;
        std::this_thread::sleep_until(began + std::chrono::duration<double>(delivered / rate));
        return count;
    }
};

const SoapySDR::Registry registry(
    "other", [](const Kwargs &) { return SoapySDR::KwargsList{{{"label", "Other radio"}, {"serial", "7"}}}; },
    [](const Kwargs &) -> SoapySDR::Device * { return new Other; }, SOAPY_SDR_ABI_VERSION);

} // namespace
