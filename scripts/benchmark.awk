# Turns the lines "round name value" of benchmark.sh into Markdown tables.

NF == 3 { value[$1, $2] = $3 }

function measured(round, name) {
    if (name == "") return 1
    if (!((round, name) in value)) {
        print "error: " name " was not measured" > "/dev/stderr"
        exit 1
    }
    return value[round, name]
}

# The median over the rounds of one measurement, or of its ratio to another of the same round.
function median(name, divisor,    round, place, sorted, quotient) {
    for (round = 1; round <= rounds; round++) {
        quotient = measured(round, name) / measured(round, divisor)
        for (place = round; place > 1 && sorted[place - 1] > quotient; place--)
            sorted[place] = sorted[place - 1]
        sorted[place] = quotient
    }
    return (sorted[int((rounds + 1) / 2)] + sorted[int(rounds / 2) + 1]) / 2
}

function micros(time) {
    return sprintf(time < 100 ? "%.1f" : "%.0f", time)
}

function row(what, time, ratio, against) {
    printf "| %s | %s | **%.2f** | %s |\n", what, time, ratio, against
}

function operators(    shapes, count, i, j, shape, name) {
    print "\n| Grid | Angles | Path | Yardstick, µs | Q(f), µs | Times as fast | Share of peak arithmetic |"
    print "|---|--:|---|--:|--:|--:|--:|"
    count = split("32x32 64x64 16x16x16 32x32x32", shapes)
    for (i = 1; i <= path_count; i++)
        for (j = 1; j <= count; j++) {
            shape = shapes[j]
            name = paths[i] "/q-" shape
            printf "| %s | %d | %s | %s | %s | **%.2f** | %.0f%% |\n", shape,
                median("q-" shape "/angles"), paths[i], micros(median("yardstick/" shape)),
                micros(median(name)), median("yardstick/" shape, name),
                100 * median(name "/gflops", paths[i] "/peak/gflops")
        }
    print "\n| Grid | Q(M+h) − Q(M) on " best ", µs | In yardstick evaluations |"
    print "|---|--:|--:|"
    for (j = 1; j <= count; j++) {
        name = best "/dq-" shapes[j]
        printf "| %s | %s | %.2f |\n", shapes[j], micros(median(name)), median(name, "yardstick/" shapes[j])
    }
}

function large_step(model, label,    name) {
    name = best "/step-2d-" model
    row(label " step, 64x64 cells, 16x16x16", micros(median(name)) " µs", median(name, best "/copy"),
        sprintf("a copy of f: %.0f%% of memory bandwidth", 100 * median(best "/copy", name)))
}

function steps(    i, name, evaluations) {
    print "\n| Work | Time | Ratio | To |"
    print "|---|--:|--:|---|"
    evaluations = 3 * 400 * 2000
    row("Whole micro-macro run: 400 cells, 32x32, 2,000 steps", sprintf("%.1f s", median("run/wall")),
        1e6 / evaluations * median("run/wall", "yardstick/32x32"),
        "three yardstick evaluations a cell and step")
    for (i = 1; i <= path_count; i++) {
        name = paths[i] "/step-mm-"
        row("Micro-macro Boltzmann step, 32x32, " paths[i], micros(median(name "boltzmann")) " µs",
            median(name "boltzmann", "yardstick/32x32"), "one yardstick evaluation")
        row("Micro-macro Landau step, 32x32, " paths[i], micros(median(name "landau")) " µs",
            median(name "landau", name "boltzmann"), "the Boltzmann step")
    }
    large_step("bgk", "BGK")
    large_step("shakhov", "Shakhov")
    row("400 steps of that run on two threads", sprintf("%.2f s", median("threads/loop")),
        median("alone/loop", "threads/loop"), "the speed of one thread")
    row("400 steps of that run on two ranks", sprintf("%.2f s", median("ranks/loop")),
        median("alone/loop", "ranks/loop"), "the speed of one rank")
}

END {
    path_count = split(path_list, paths)
    best = paths[1]
    printf "One core peaks at"
    for (i = 1; i <= path_count; i++)
        printf " %.0f Gflop/s on %s,", median(paths[i] "/peak/gflops"), paths[i]
    printf " and moves %.1f GB/s in a large copy.\n", median(best "/copy/gbytes")
    operators()
    steps()
}
