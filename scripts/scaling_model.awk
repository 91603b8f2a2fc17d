# Models the strong scaling of a 2D case, as docs/performance.md describes, and prints it as Markdown.
# It reads what `check` says of the case, and then the log of a smaller mesh on two ranks.
BEGIN {
    latency = 2e-6
    node_bandwidth = 12.5e9
    ranks_per_node = 64
    disk_bandwidth = 2e9
    checkpoint_period = 1800
    sums_bytes = 5616
    ghost_layers["upwind"] = 0.5
    ghost_layers["minmod"] = 1.5
    ghost_layers["weno5"] = 2.5
}

FNR == 1 { is_sample = NR > 1 }

/^  grid / && is_sample { sample_side = $2 }

/^  grid / && !is_sample {
    cells_x = $2
    cells_y = $4
    velocities = 1
    for (k = 6; $(k - 1) != "velocities"; k += 2) velocities *= $k
    # A 2D case under Boltzmann can save on vz alone, and only by half.
    held = /vz mirrored/ ? velocities / 2 : velocities
}

/^  scheme / {
    stages = $2 == "direct," ? 4 : 1
    levels = $4 == 2 ? 2 : 1
    layers = ghost_layers[$NF]
}

/^(Finished|Stopped)/ {
    sub(/.* at step /, "")
    steps = $1 + 0
}

is_sample && $3 == "s" { seconds[$1] = $2 }

function ceiling(value) {
    return value > int(value) ? int(value) + 1 : value
}

END {
    site_bytes = 8 * held
    cell_steps = steps * sample_side * sample_side / 2
    per_cell = (seconds["collision"] + seconds["transport"] + seconds["reduction"]) / cell_steps
    per_byte = seconds["exchange"] / (steps * stages * sample_side * layers * site_bytes)
    output_share = cells_x * cells_y * levels * site_bytes / disk_bandwidth / checkpoint_period
    bandwidth = node_bandwidth / ranks_per_node

    printf "The case has %d × %d cells of %d velocities, and holds %d of them. ", cells_x, cells_y, velocities, held
    printf "Measured, for a cell and step: "
    printf "%.1f µs of collision,\n%.1f µs of transport and %.1f µs of diagnostics. ", \
        1e6 * seconds["collision"] / cell_steps, 1e6 * seconds["transport"] / cell_steps, \
        1e6 * seconds["reduction"] / cell_steps
    printf "The exchange took %.2f ns a byte.\n\n", 1e9 * per_byte
    printf "| Ranks | Block | Compute (ms) | Copying (ms) | Network (ms) | Sums (ms) |"
    print " Efficiency, overlapped | Efficiency, no overlap |"
    print "|--:|--:|--:|--:|--:|--:|--:|--:|"
    for (side = 8; side <= 64; side *= 2) {
        ranks = side * side
        x = ceiling(cells_x / side)
        y = ceiling(cells_y / side)
        compute = x * y * per_cell
        ghost_bytes = 2 * (x + y) * layers * site_bytes
        copying = stages * ghost_bytes * per_byte
        # A node's ranks form a square, and only its rim talks to other nodes.
        network = ranks > ranks_per_node ? stages * (4 * latency + ghost_bytes / sqrt(ranks_per_node) / bandwidth) : 0
        sums = 2 * log(ranks) / log(2) * (latency + sums_bytes / bandwidth)
        # Only cells whose stencil stays inside the block can be computed while ghosts travel.
        rim = 2 * ceiling(layers)
        inner = x > rim && y > rim ? (x - rim) * (y - rim) * per_cell : 0
        waiting = (network > inner ? network - inner : 0) + (sums > compute ? sums - compute : 0)
        ideal = cells_x * cells_y * per_cell / ranks * (1 - output_share)
        printf "| %d | %d × %d | %.2f | %.2f | %.2f | %.2f | %.0f%% | %.0f%% |\n", ranks, x, y, \
            1e3 * compute, 1e3 * copying, 1e3 * network, 1e3 * sums, \
            100 * ideal / (compute + copying + waiting), 100 * ideal / (compute + copying + network + sums)
    }
}
