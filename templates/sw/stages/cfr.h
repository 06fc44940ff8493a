<%- let prefix = core.name.to_uppercase() -%>
#define <( prefix )>_CFR_TAPS <( cfr.design.pulse.len() )>u
/* A threshold that no sample reaches. */
#define <( prefix )>_CFR_OFF 0xffffu

/* `magnitude` is in port codes. The predistorter knows the amplifier only up to the threshold that it was learned with. */
static inline bool <( core.name )>_set_cfr_threshold(const <( core.name )>_bus *bus, uint32_t magnitude) {
    return <( core.name )>_write(bus, <( prefix )>_REG_CFR_THRESHOLD, magnitude);
}

/* Loads a pulse, as `cfr.pulse` in a predistorter.json lists it. Peaks are not reduced meanwhile, so that no pulse is
 * part old and part new. The limiter still keeps them from the amplifier. */
static inline bool <( core.name )>_load_cfr_pulse(const <( core.name )>_bus *bus, const int16_t taps[<( prefix )>_CFR_TAPS][2]) {
    uint32_t threshold;
    if (!<( core.name )>_try_read(bus, <( prefix )>_REG_CFR_THRESHOLD, &threshold) || !<( core.name )>_set_cfr_threshold(bus, <( prefix )>_CFR_OFF)) return false;
    for (uint32_t tap = 0; tap < <( prefix )>_CFR_TAPS; tap++) {
        uint32_t word = (uint32_t)(uint16_t)taps[tap][1] << <( prefix )>_CFR_PULSE_IM_SHIFT | (uint16_t)taps[tap][0];
        if (!<( core.name )>_write(bus, <( prefix )>_REG_CFR_INDEX, tap) || !<( core.name )>_write(bus, <( prefix )>_REG_CFR_PULSE, word)) return false;
    }
    return <( core.name )>_set_cfr_threshold(bus, threshold);
}

/* The peaks that found no free generator since the last call, or <( prefix )>_NO_VALUE. */
static inline uint32_t <( core.name )>_take_missed_peaks(const <( core.name )>_bus *bus) {
    return <( core.name )>_take(bus, <( prefix )>_REG_CFR_MISSED);
}
