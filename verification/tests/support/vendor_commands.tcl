# Stands in for Vivado and Quartus: runs `constraints` on the registers that names.txt lists, one a line.
# For each timing command it prints its name, the registers of -from and those of -to, with tabs between the three.

set file [open names.txt]
set names [split [string trim [read $file]] \n]

proc matching {patterns} {
    set found {}
    foreach pattern $patterns {
        set matches [lsearch -all -glob $::names $pattern]
        if {$matches eq ""} { error "nothing matches $pattern" }
        lappend found {*}$matches
    }
    return $found
}

proc get_keepers {patterns} { matching $patterns }

proc get_cells {hierarchical filter expression} {
    if {"$hierarchical $filter" ne "-hierarchical -filter" || ![regexp {^IS_SEQUENTIAL && \(?([^()&]*)\)?$} $expression -> choices]} {
        error "unknown query $expression"
    }
    matching [string map {"NAME =~" "" || ""} $choices]
}

proc get_clocks {args} { return clocks }
proc get_property {args} { return 2.0 }

foreach command {set_max_delay set_min_delay set_bus_skew set_max_skew set_net_delay} {
    proc $command {args} {
        set ends [lmap option {-from -to} {
            set at [lsearch -exact $args $option]
            expr {$at < 0 ? [matching *] : [lindex $args $at+1]}
        }]
        puts [join [list [lindex [info level 0] 0] {*}$ends] \t]
    }
}

source constraints
