#!/usr/bin/env bash
# Makes FOLDER/fit and FOLDER/test: a WAV file of 8 kS/s for each speaker and each piece of music, from
# Debian's packages. No speaker is in both. The packages are unpacked, not installed.
set -euo pipefail

folder=$1
[[ -e $folder/complete ]] && exit 0
mkdir -p "$folder"/{unpacked,{fit,test}/{speech,music}}
cd "$folder/unpacked"
apt-get download -qq asterisk-core-sounds-{es,fr,it,ru}-wav asterisk-prompt-it-menardi-wav asterisk-moh-opsound-wav \
    fillets-ng-data{,-cs,-nl} ktuberling-data pocketsphinx-testdata codec2-examples
for package in *.deb; do dpkg-deb -x "$package" .; done
cd usr/share

# join SET/KIND/NAME FILE...: at most 90 files and four minutes.
join() {
    local target=../../../$1.wav
    shift
    for file in "${@:1:90}"; do
        sox -V1 -R "$file" -t s16 -r 8000 -c 1 - gain -6 rate 8000 norm -3
    done | sox -V1 -t s16 -r 8000 -c 1 - "$target.all.wav"
    sox -V1 "$target.all.wav" "$target" trim 0 240
    rm "$target.all.wav"
}

for voice in fr_CA_f_June it_IT_m_Carlo it_IT_f_Menardi ru_RU_f_IvrvoiceRU; do
    join "fit/speech/$voice" "asterisk/sounds/$voice"/vm-*.wav
done
for actor in "cs/*-"{m,v,hs,c,pap}"-*" "nl/*-"{m,v}"-*"; do
    # shellcheck disable=SC2086 # The actor is a pattern.
    join "fit/speech/fillets-${actor//[\/*]/}" games/fillets-ng/sound/*/$actor.ogg
done
for language in ca da de el en lt ru sl uk wa; do
    join "fit/speech/ktuberling-$language" "ktuberling/sounds/$language"/*.ogg
done
join fit/speech/librivox pocketsphinx/test/data/librivox/*.wav
join fit/speech/cards pocketsphinx/test/data/cards/*.wav
for piece in games/fillets-ng/music/rybky0*.ogg asterisk/moh/macroform*.wav; do
    join "fit/music/$(basename "${piece%.*}")" "$piece"
done

join test/speech/es_MX_f_Allison asterisk/sounds/es_MX_f_Allison/vm-*.wav
join test/speech/ktuberling-fr ktuberling/sounds/fr/*.wav
join test/speech/ktuberling-gl ktuberling/sounds/gl/*.ogg
for speaker in hts1a hts2a forig morig big_dog vk5qi ve9qrp; do
    join "test/speech/codec2-$speaker" "codec2/wav/$speaker.wav"
done
for piece in games/fillets-ng/music/rybky1*.ogg asterisk/moh/{manolo,reno}*.wav; do
    join "test/music/$(basename "${piece%.*}")" "$piece"
done

cd ../../..
rm -r unpacked
touch complete
