<%- let prefix = core.name.to_uppercase() -%>
/* `mean_power` is I^2 + Q^2 in port codes. Above it the correction is bypassed, and with `mute` the output is zero. */
static inline bool <( core.name )>_set_guard(const <( core.name )>_bus *bus, uint32_t mean_power, bool mute) {
    return <( core.name )>_write(bus, <( prefix )>_REG_GUARD_CONTROL, mute ? <( prefix )>_GUARD_CONTROL_MUTE : 0u) &&
           <( core.name )>_write(bus, <( prefix )>_REG_GUARD_LIMIT, mean_power);
}

/* Lets the output through again. */
static inline bool <( core.name )>_clear_guard(const <( core.name )>_bus *bus) {
    return <( core.name )>_write(bus, <( prefix )>_REG_GUARD_STATUS, <( prefix )>_GUARD_STATUS_TRIPPED);
}
