# Has Vivado apply <( core.name )>.xdc to each instance of <( core.name )>, after synthesis and once your clocks are defined.
# Source it after adding that file to the project. FuseSoC does both, and may hand this to other tools too.

if {[llength [info commands read_xdc]]} {
    set <( core.name )>_xdc [get_files [file normalize [file join [file dirname [info script]] <( core.name )>.xdc]]]
    set_property SCOPED_TO_REF <( core.name )> $<( core.name )>_xdc
    set_property PROCESSING_ORDER LATE $<( core.name )>_xdc
    set_property USED_IN_SYNTHESIS false $<( core.name )>_xdc
}

