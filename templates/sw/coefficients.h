/* ---- Coefficients ---- */

typedef struct {
    int32_t re, im;
} <( core.name )>_word;

<% if core.antennas > 1 -%>
/* From now on, what each antenna has for itself is this one's: the bypass, the set in use, the stages' registers, and the
 * engine's feedback path and status. A single step or a capture is for it too. */
static inline bool <( core.name )>_select_antenna(const <( core.name )>_bus *bus, uint32_t antenna) {
    return <( core.name )>_write(bus, <( prefix )>_REG_ANTENNA, antenna);
}

<% endif -%>
static inline bool <( core.name )>_bypass(const <( core.name )>_bus *bus, bool on) {
    uint32_t control;
    return <( core.name )>_try_read(bus, <( prefix )>_REG_CONTROL, &control) &&
           <( core.name )>_write(bus, <( prefix )>_REG_CONTROL, on ? control | <( prefix )>_CONTROL_BYPASS : control & ~<( prefix )>_CONTROL_BYPASS);
}

static inline bool <( core.name )>_select_set(const <( core.name )>_bus *bus, uint32_t set) {
    return <( core.name )>_write(bus, <( prefix )>_REG_SET, set);
}

static inline bool <( core.name )>_point_at(const <( core.name )>_bus *bus, uint32_t set, uint32_t region, uint32_t term) {
    return set < <( prefix )>_SETS && region < <( prefix )>_REGIONS && term < <( prefix )>_TERMS &&
           <( core.name )>_write(bus, <( prefix )>_REG_COEF_INDEX, (set << <( prefix )>_COEF_INDEX_SET_SHIFT) | (region << <( prefix )>_COEF_INDEX_REGION_SHIFT) | term);
}

static inline bool <( core.name )>_try_get_word(const <( core.name )>_bus *bus, uint32_t set, uint32_t region, uint32_t term, <( core.name )>_word *word) {
    uint32_t re, im;
    if (!<( core.name )>_point_at(bus, set, region, term) || !<( core.name )>_try_read(bus, <( prefix )>_REG_COEF_RE, &re) ||
        !<( core.name )>_try_read(bus, <( prefix )>_REG_COEF_IM, &im)) return false;
    word->re = (int32_t)re;
    word->im = (int32_t)im;
    return true;
}

/* The staged coefficient. Both parts are INT32_MIN if it cannot be read. */
static inline <( core.name )>_word <( core.name )>_get_word(const <( core.name )>_bus *bus, uint32_t set, uint32_t region, uint32_t term) {
    <( core.name )>_word word = {INT32_MIN, INT32_MIN};
    <( core.name )>_try_get_word(bus, set, region, term, &word);
    return word;
}

/* Stages one coefficient. It takes effect at the next commit. */
static inline bool <( core.name )>_put_word(const <( core.name )>_bus *bus, uint32_t set, uint32_t region, uint32_t term, <( core.name )>_word word) {
    return <( core.name )>_point_at(bus, set, region, term) && <( core.name )>_write(bus, <( prefix )>_REG_COEF_RE, (uint32_t)word.re) &&
           <( core.name )>_write(bus, <( prefix )>_REG_COEF_IM, (uint32_t)word.im);
}

/* Makes a set's staged coefficients, and the staged edges, live between two samples. */
static inline bool <( core.name )>_commit(const <( core.name )>_bus *bus, uint32_t set) {
    return <( core.name )>_point_at(bus, set, 0, 0) && <( core.name )>_write(bus, <( prefix )>_REG_COMMAND, <( prefix )>_COMMAND_COMMIT) && <( core.name )>_wait(bus);
}

/* Turns a set's predistortion off by zeroing its coefficients. */
static inline bool <( core.name )>_reset_to_unity(const <( core.name )>_bus *bus, uint32_t set) {
    return <( core.name )>_point_at(bus, set, 0, 0) && <( core.name )>_write(bus, <( prefix )>_REG_COMMAND, <( prefix )>_COMMAND_UNITY) && <( core.name )>_wait(bus);
}

/* ---- Saving and restoring. Store the structure as it is; `pwdpd refit` and `pwdpd export-state` write one too. ---- */

#define <( prefix )>_SAVED_MARK 0x<( "{:08x}"|format(state::STATE_MARK) )>u
#define <( prefix )>_SAVED_FORMAT <( state::STATE_FORMAT_VERSION )>u

typedef struct {
    uint32_t mark, format, design, sets, regions, terms;
    uint32_t edges[<( prefix )>_REGIONS]; /* where each region begins, so the first is 0 */
    <( core.name )>_word words[<( prefix )>_SETS][<( prefix )>_REGIONS][<( prefix )>_TERMS];
    uint32_t checksum;
} <( core.name )>_state;

static inline uint32_t <( core.name )>_checksum(const <( core.name )>_state *state) {
    const uint32_t *words = (const uint32_t *)(const void *)state;
    uint32_t sum = 0;
    for (uint32_t index = 0; index + 1 < sizeof *state / sizeof sum; index++) sum = sum * 0x<( "{:08x}"|format(state::STATE_CHECKSUM_FACTOR) )>u + words[index];
    return sum;
}

static inline bool <( core.name )>_save_state(const <( core.name )>_bus *bus, <( core.name )>_state *state) {
    state->mark = 0;
    state->format = <( prefix )>_SAVED_FORMAT;
    state->design = <( prefix )>_DESIGN_VALUE;
    state->sets = <( prefix )>_SETS;
    state->regions = <( prefix )>_REGIONS;
    state->terms = <( prefix )>_TERMS;
    state->edges[0] = 0;
<%- if !core.edges.is_empty() %>
    for (uint32_t region = 1; region < <( prefix )>_REGIONS; region++) {
        if (!<( core.name )>_try_read(bus, <( prefix )>_REG_EDGE0 + 4 * (region - 1), &state->edges[region])) return false;
    }
<%- endif %>
    for (uint32_t set = 0; set < <( prefix )>_SETS; set++) {
        for (uint32_t region = 0; region < <( prefix )>_REGIONS; region++) {
            for (uint32_t term = 0; term < <( prefix )>_TERMS; term++) {
                if (!<( core.name )>_try_get_word(bus, set, region, term, &state->words[set][region][term])) return false;
            }
        }
    }
    state->mark = <( prefix )>_SAVED_MARK;
    state->checksum = <( core.name )>_checksum(state);
    return true;
}

/* Makes every set live. A state that is damaged, or from another design, changes nothing. */
static inline bool <( core.name )>_restore_state(const <( core.name )>_bus *bus, const <( core.name )>_state *state) {
    if (state->mark != <( prefix )>_SAVED_MARK || state->format != <( prefix )>_SAVED_FORMAT || state->design != <( prefix )>_DESIGN_VALUE ||
        state->checksum != <( core.name )>_checksum(state)) return false;
<%- if !core.edges.is_empty() %>
    for (uint32_t region = 1; region < <( prefix )>_REGIONS; region++) {
        if (!<( core.name )>_write(bus, <( prefix )>_REG_EDGE0 + 4 * (region - 1), state->edges[region])) return false;
    }
<%- endif %>
    for (uint32_t set = 0; set < <( prefix )>_SETS; set++) {
        for (uint32_t region = 0; region < <( prefix )>_REGIONS; region++) {
            for (uint32_t term = 0; term < <( prefix )>_TERMS; term++) {
                if (!<( core.name )>_put_word(bus, set, region, term, state->words[set][region][term])) return false;
            }
        }
        if (!<( core.name )>_commit(bus, set)) return false;
    }
    return true;
}
