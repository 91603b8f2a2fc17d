#!/usr/bin/env bash
# Reruns the experiments of Gamba, Jin and Liu, and redraws their figures. See docs/paper.md.
#
#   scripts/paper_figures.sh [FIGURES [RUNS]]
#
# FIGURES is the folder for the pictures (docs/figures), and RUNS that for the output (output/paper).
# KINETIC_HPC names the program; without it, this checkout is built. LAUNCHER, such as
# "mpirun -n 8", starts each run; without it, one process uses all cores.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
figures=${1:-$root/docs/figures}
runs=${2:-$root/output/paper}
read -r -a launcher <<<"${LAUNCHER:-env}"
if [[ -z ${KINETIC_HPC:-} ]]; then
    cargo build --release --manifest-path "$root/Cargo.toml"
    KINETIC_HPC=${CARGO_TARGET_DIR:-$root/target}/release/kinetic-hpc
fi

# run NAME CASE [table.key=VALUE]...
# Without conserve, the schemes are those of the paper as printed.
run() {
    local name=$1 case=$2 setting settings=()
    shift 2
    for setting in collision.conserve=false "$@"; do
        settings+=(--set "$setting")
    done
    echo "running $name"
    "${launcher[@]}" "$KINETIC_HPC" "$root/cases/$case.toml" --output "$runs/$name" --quiet \
        "${settings[@]}"
}

# draw FILE TITLE PANELS NAME=LABEL... [OPTION]...
draw() {
    local file=$1 title=$2 panels=$3 selected=()
    shift 3
    while [[ ${1:-} == *=* ]]; do
        selected+=("$runs/${1%%=*}" --label "${1#*=}")
        shift
    done
    "$KINETIC_HPC" plot "${selected[@]}" --show "$panels" --title "$title" \
        --output "$figures/$file" "$@"
}

ampere=$'Amp\xc3\xa8re'
totals=mass,momentum_x,energy
moments=density,velocity_x,temperature

run kinetic_direct smooth_kinetic scheme.method=direct
run stiff smooth_fluid collision.knudsen=1e-4
draw paper_01.svg "Test I(a), Kn = 1, direct" $totals kinetic_direct=direct
draw paper_02.svg "Test I(a), Kn = 0.0001, micro-macro" $totals stiff=micro-macro

run kinetic smooth_kinetic
run kinetic_penalized smooth_kinetic scheme.method=penalized
run fluid smooth_fluid
run fluid_penalized smooth_fluid scheme.method=penalized
draw paper_03a.svg "Test I(a), Kn = 1, t = 0.2" $moments \
    kinetic_penalized=Filbet-Jin kinetic=micro-macro
draw paper_03b.svg "Test I(a), Kn = 0.001, t = 0.2" $moments \
    fluid_penalized=Filbet-Jin fluid=micro-macro

run mixed mixed_eps
run mixed_direct mixed_eps scheme.method=direct domain.cells=200 time.dt=2.5e-4
draw paper_04.svg "Test I(b)" knudsen mixed=micro-macro
draw paper_05.svg "Test I(b), t = 0.2" $moments \
    mixed_direct="direct, 200 cells" mixed="micro-macro, 100 cells"

run sod sod
run sod_penalized sod scheme.method=penalized
draw paper_06.svg "Test I(c), Kn = 0.0001, t = 0.2" $moments \
    sod_penalized=Filbet-Jin sod=micro-macro

run landau landau_smooth
run landau_direct landau_smooth scheme.method=direct
draw paper_07.svg "Test II(a), Kn = 1, t = 0.25" $moments landau_direct=direct landau=micro-macro

run landau_sod landau_sod
run landau_sod_fine landau_sod domain.cells=200 time.dt=2.5e-4
draw paper_08.svg "Test II(b), Kn = 0.001, t = 0.2" $moments \
    landau_sod_fine="200 cells" landau_sod="100 cells"

long=(time.end=5 output.every=0.5)
run ampere vlasov_ampere "${long[@]}"
run poisson vlasov_ampere "${long[@]}" field.solver=poisson
draw paper_09a.svg "Test III, density at t = 0.5" density,mass ampere="$ampere" --time 0.5
draw paper_09b.svg "Test III, field at t = 0.5" electric_field,energy \
    ampere="$ampere" poisson=Poisson --time 0.5

rarefied=(collision.knudsen=1 domain.cells=200 time.dt=pi/200/20 time.end=0.5 output.every=0.5)
run collisional_ampere vlasov_boltzmann "${rarefied[@]}"
run collisional_poisson vlasov_boltzmann "${rarefied[@]}" field.solver=poisson
draw paper_10.svg "Vlasov-${ampere}-Boltzmann, Kn = 1, t = 0.5" density,electric_field,mass,energy \
    collisional_ampere="$ampere" collisional_poisson=Poisson

run dense vlasov_boltzmann
run dense_fine vlasov_boltzmann domain.cells=200 time.dt=1e-4
draw paper_11.svg "Vlasov-${ampere}-Boltzmann, Kn = 0.05, t = 0.1" density,electric_field,mass,energy \
    dense_fine="200 cells" dense="100 cells"

# The default, conserve = true, which the paper does not have.
run conserving vlasov_ampere "${long[@]}" collision.conserve=true
draw paper_conserving.svg "Test III with conserve = true" mass,energy conserving="$ampere"
draw phase_space.png "Test III, t = 2" distribution conserving="$ampere" --time 2

run mixed_eps mixed_eps collision.conserve=true
draw mixed_eps.png "Mixed regime" knudsen,density,temperature mixed_eps=micro-macro

echo "finished in $SECONDS s"
