#!/bin/sh
# Remakes the simulator's speech. Needs espeak-ng and sox.
set -eu
cd "$(dirname "$0")"

# say NAME VOICE PITCH WORDS_A_MINUTE TEXT: 4.096 s as a CB microphone amplifier would pass it.
say() {
    espeak-ng --stdout -v "$2" -p "$3" -s "$4" "$5" |
        sox -D -t wav - -b 16 "$1.wav" gain -6 rate 8000 silence 1 0.005 0.5% \
            compand 0.002,0.08 -70,-70,-40,-34,-20,-14,0,-8 -6 -90 0.002 sinc -t 160 260-3000 \
            trim 0 32768s fade h 0.005 32768s 0.02 norm -1
}

say 0 en-gb+m3 42 165 "Breaker one nine, is anybody on the side? I could do with a radio check, please."
say 1 en-us+f3 55 165 "Yes, you are loud and clear over here! What antenna are you running today?"
say 2 en-us+m1 35 170 "Watch out northbound, there is a long queue after the bridge, and nothing is moving."
say 3 en-gb+f2 50 170 "Thanks for the warning! Shall I take the coast road, or is that just as bad as ever?"
say 4 de+m2 48 165 "Guten Abend, hört mich jemand auf diesem Kanal? Ich stehe oben am Waldrand."
say 5 pt+f4 58 170 "Boa tarde a todos! Alguém sabe como está o trânsito junto à ponte esta tarde?"
say 6 en-gb-scotland+m7 55 160 "Calling any station, calling any station! The band is wide open, who is out there?"
say 7 fr+f1 62 170 "Bonjour, je vous reçois très bien. Pouvez-vous répéter votre position, s'il vous plaît?"
say 8 pl+m4 30 165 "Jak tam droga w stronę miasta? U mnie pusto, sucho i można jechać spokojnie."
say 9 en-us+f5 45 165 "I am nearly home, so I will say good night. Drive safely, and catch you tomorrow!"
