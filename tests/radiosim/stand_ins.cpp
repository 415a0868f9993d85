// SoapySDR modules with the gain, filter and oscillator of radios whose own modules are not at hand. See README.md.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <complex>
#include <cstdlib>
#include <numeric>
#include <sstream>
#include <thread>

namespace {

using Clock = std::chrono::steady_clock;
using Names = std::vector<std::string>;
using SoapySDR::Kwargs;
using SoapySDR::Range;

constexpr size_t MTU = 4096;
constexpr double AIR_NOISE = 2e-3, CONVERTER_NOISE = 1e-4; // peak to peak, the first at the reference gain
constexpr double IMAGE_DB = -40;

std::string variable(const char *name)
{
    const char *value = std::getenv(name);
    return value ? value : "";
}

double amplitude(double db) { return std::pow(10, db / 20); }

class StandIn : public SoapySDR::Device {
    Clock::time_point began;
    size_t delivered = 0;
    uint32_t random = 1;
    std::vector<std::pair<double, double>> air; // hertz, and dBFS at the reference gain

    float noise() { return (random = random * 1664525 + 1013904223) / 4294967296.0 - 0.5; }

    void add(std::complex<float> *samples, size_t count, double hz, double db) const
    {
        const double step = 2 * M_PI * (hz - center) / rate;
        auto tone = std::polar(amplitude(db), step * delivered);
        const auto turn = std::polar(1.0, step);
        for (size_t k = 0; k < count; k++, tone *= turn)
            samples[k] += std::complex<float>(tone);
    }

protected:
    double rate = 0, center = 0;
    bool agc = true;
    std::map<std::string, double> stages;

    virtual double gain_db() const = 0; // above the reference
    virtual double passband() const = 0;
    virtual double oscillator() const { return center; }
    virtual bool zero_if() const { return true; }

public:
    StandIn()
    {
        std::istringstream words(variable("STAND_IN_AIR"));
        for (double hz, dbfs; words >> hz >> dbfs;)
            air.emplace_back(hz, dbfs);
    }

    size_t getNumChannels(int) const override { return 1; }
    void setSampleRate(int, size_t, double hz) override { rate = hz; }
    double getSampleRate(int, size_t) const override { return rate; }
    void setFrequency(int, size_t, double hz, const Kwargs &) override { center = hz; }
    double getFrequency(int, size_t) const override { return center; }
    bool hasGainMode(int, size_t) const override { return true; }
    void setGainMode(int, size_t, bool automatic) override { agc = automatic; }
    void setGain(int, size_t, const std::string &name, double value) override { stages.at(name) = int(value); }
    double getGain(int, size_t, const std::string &name) const override { return stages.at(name); }

    Names listGains(int, size_t) const override
    {
        Names names;
        for (const auto &stage : stages)
            names.push_back(stage.first);
        return names;
    }

    SoapySDR::Stream *setupStream(int, const std::string &format, const std::vector<size_t> &, const Kwargs &) override
    {
        if (format != "CF32")
            throw std::runtime_error("only CF32");
        return reinterpret_cast<SoapySDR::Stream *>(this);
    }
    size_t getStreamMTU(SoapySDR::Stream *) const override { return MTU; }

    int activateStream(SoapySDR::Stream *, int, long long, size_t) override
    {
        began = Clock::now();
        return 0;
    }

    int readStream(SoapySDR::Stream *, void *const *buffers, size_t count, int &, long long &, long) override
    {
        // An AGC that is left on shows as a level that is plainly wrong.
        const double gain = agc ? 17 : gain_db();
        const float spread = std::hypot(AIR_NOISE * amplitude(gain), CONVERTER_NOISE);
        auto *samples = static_cast<std::complex<float> *>(buffers[0]);
        std::generate_n(samples, count, [&] { return spread * std::complex<float>{noise(), noise()}; });
        for (const auto &[hz, dbfs] : air) {
            const bool notched = zero_if() && std::abs(hz - oscillator()) < 100;
            if (std::abs(hz - center) > passband() / 2 || notched)
                continue;
            add(samples, count, hz, dbfs + gain);
            if (zero_if())
                add(samples, count, 2 * oscillator() - hz, dbfs + gain + IMAGE_DB);
        }
        auto *parts = reinterpret_cast<float *>(samples);
        std::transform(parts, parts + 2 * count, parts, [](float part) { return std::clamp(part, -1.0f, 1.0f); });
        delivered += count;
        std::this_thread::sleep_until(began + std::chrono::duration<double>(delivered / rate));
        return count;
    }
};

// An RSP1A. Its stages count reduction, it offers LNA states that it lacks below 60 MHz, and the rate sets the filter.
class SdrPlay : public StandIn {
    double filter = 0;

    double gain_db() const override
    {
        const std::vector<double> lna_db{0, 6, 12, 18, 37, 42, 61};
        return 52 - stages.at("IFGR") - lna_db.at(stages.at("RFGR"));
    }
    double passband() const override { return filter; }

public:
    SdrPlay() { stages = {{"IFGR", 50}, {"RFGR", 4}}; }
    std::string getDriverKey() const override { return "SDRplay"; }
    std::string getHardwareKey() const override { return "RSP1A"; }
    Range getGainRange(int, size_t, const std::string &name) const override
    {
        return name == "IFGR" ? Range(20, 59) : Range(0, 9);
    }
    std::vector<double> listSampleRates(int, size_t) const override { return {1e6, 2e6, 2.048e6, 3e6, 6e6}; }
    std::vector<double> listBandwidths(int, size_t) const override { return {200e3, 300e3, 600e3, 1536e3, 5e6, 6e6}; }
    double getBandwidth(int, size_t) const override { return filter; }

    void setBandwidth(int direction, size_t channel, double hz) override
    {
        for (const double width : listBandwidths(direction, channel))
            filter = width <= hz ? width : filter;
    }

    void setSampleRate(int direction, size_t channel, double hz) override
    {
        rate = hz;
        setBandwidth(direction, channel, hz);
    }
};

// Its stages are indices into the R820T2's uneven steps, and it does not state its filter.
class Airspy : public StandIn {
    double gain_db() const override
    {
        const std::map<std::string, std::vector<double>> steps_db{
            {"LNA", {0, 0.9, 1.3, 4, 3.8, 1.3, 3.1, 2.2, 2.6, 3.1, 2.6, 1.4, 1.9, 0.5, 3.5, 1.3}},
            {"MIX", {0, 0.5, 1, 1, 1.9, 0.9, 1, 2.5, 1.7, 1, 0.8, 1.6, 1.3, 0.6, 0.3, -0.8}},
            {"VGA", {0, 2.6, 2.6, 3, 4.2, 3.5, 2.4, 1.3, 1.4, 3.2, 3.6, 3.4, 3.5, 3.7, 3.5, 3.6}}};
        double total = -50;
        for (const auto &[name, steps] : steps_db)
            total = std::accumulate(steps.begin(), steps.begin() + int(stages.at(name)) + 1, total);
        return total;
    }
    double passband() const override { return 0.8 * rate; }
    bool zero_if() const override { return false; }

public:
    Airspy() { stages = {{"LNA", 0}, {"MIX", 0}, {"VGA", 0}}; }
    std::string getDriverKey() const override { return "Airspy"; }
    Range getGainRange(int, size_t, const std::string &) const override { return {0, 15}; }
    std::vector<double> listSampleRates(int, size_t) const override { return {10e6, 2.5e6}; }
};

// Its oscillator, with a notch on it, lies 5 kHz above the centre.
class AirspyHf : public StandIn {
    double gain_db() const override { return stages.at("LNA") + stages.at("RF"); }
    double passband() const override { return rate * 660 / 768; }
    double oscillator() const override { return center + 5e3; }

public:
    AirspyHf() { stages = {{"LNA", 0}, {"RF", -24}}; }
    std::string getDriverKey() const override { return "AirspyHF"; }
    Range getGainRange(int, size_t, const std::string &name) const override
    {
        return name == "LNA" ? Range(0, 6, 6) : Range(-48, 0, 6);
    }
    std::vector<double> listSampleRates(int, size_t) const override { return {912e3, 768e3, 384e3}; }
};

// A kind that cbmon does not know: its one stage attenuates by 3 dB a step, and its filter starts narrow.
class Stranger : public StandIn {
    double filter = 300e3;

    double gain_db() const override { return 30 - 3 * stages.at("ATT"); }
    double passband() const override { return filter; }

public:
    Stranger() { stages = {{"ATT", 0}}; }
    std::string getDriverKey() const override { return "Stranger"; }
    Range getGainRange(int, size_t, const std::string &) const override { return {0, 20}; }
    std::vector<double> listSampleRates(int, size_t) const override { return {2e6}; }
    std::vector<double> listBandwidths(int, size_t) const override { return {300e3, 1e6, 5e6}; }
    void setBandwidth(int, size_t, double hz) override { filter = hz; }
    double getBandwidth(int, size_t) const override { return filter; }
};

template <class Radio> SoapySDR::Device *make(const Kwargs &) { return new Radio; }

// Only the one that STAND_IN names is plugged in.
const std::map<std::string, SoapySDR::MakeFunction> makers{
    {"sdrplay", make<SdrPlay>}, {"airspy", make<Airspy>}, {"airspyhf", make<AirspyHf>}, {"stranger", make<Stranger>}};

const SoapySDR::Registry registry(
    variable("STAND_IN"), [](const Kwargs &) { return SoapySDR::KwargsList{{{"label", "Stand-in"}, {"serial", "a7"}}}; },
    makers.at(variable("STAND_IN")), SOAPY_SDR_ABI_VERSION);

} // namespace
