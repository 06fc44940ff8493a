<%- let prefix = core.name.to_uppercase() -%>
/* The interpolated samples beyond full scale since the last call, or <( prefix )>_NO_VALUE. If there are any, the input is too loud. */
static inline uint32_t <( core.name )>_take_range_limited(const <( core.name )>_bus *bus) {
    return <( core.name )>_take(bus, <( prefix )>_REG_RANGE_LIMITED);
}
