<%- import "macros.v" as m -%>
<%- let plan = core.correction() -%>
<%- macro term_of(index) -%>
<% if core.word_address_bits() > core.term_bits %>{<( core.word_address_bits() - core.term_bits )>'d0, <( index )>[0 +: TERM_BITS]}<% else %><( index )>[0 +: TERM_BITS]<% endif %>
<%- endmacro -%>
<%- let several = core.antennas > 1 -%>
// The staged coefficients, and the commands that make them live.
//
// A command may first copy words into the staged set. Then the loader fills the idle bank from them, and that bank
// swaps places with the set's own. A reset after any change restores every set, each in its first bank; the stream
// waits meanwhile.<% if several %> Each antenna has its own banks, and its sets follow those of the one before.<% endif %>
<% call m::preamble() %>

module <( core.name )>_store #(
    parameter BITS       = <( 2 * WORD_BITS )>,  // of a word
    parameter ANTENNAS   = <( core.antennas )>,
    parameter SETS       = <( core.stored_sets )>,  // of all antennas
    parameter SET_BITS   = <( core.stored_set_bits() )>,
    parameter BANK_BITS  = <( core.bank_bits )>,
    parameter INDEX_BITS = <( core.region_bits + core.term_bits )>  // {region, term}
) (
    input  wire clk,
    input  wire resetn,

    // Only while not busy. `word` follows `read_index` by 3 clocks.
    input  wire [SET_BITS-1:0]   set,
    input  wire [INDEX_BITS-1:0] read_index,
    output wire [BITS-1:0]       word,
    input  wire                  write,
    input  wire [INDEX_BITS-1:0] write_index,
    input  wire [BITS-1:0]       new_word,
    input  wire                  commit,     // the staged words
    input  wire                  unity,      // zeros
<%- if core.engine.is_some() %>
    input  wire                  publish,    // the staged words, which do not count as good yet
    input  wire                  roll_back,  // the good words
    input  wire                  keep,       // the word at `read_index` is good
    output wire [BITS-1:0]       committed_word,  // like `word`, but as the host or a reset left it
<%- endif %>

    output wire                      empty,  // the memories did not get their power-up contents
    output reg                       busy,
    output reg                       restoring,
    output reg  [SETS*BANK_BITS-1:0] live_banks,
    output reg  [BANK_BITS-1:0]      idle_bank,
<%- if several %>
    output reg  [ANTENNAS-1:0]       is_loaded,  // by antenna: whose bank that is
<%- endif %>

    output reg                   load = 1'b0,
    input  wire                  loading,
    input  wire [INDEX_BITS-1:0] load_index
);

    // Clocks for the last word of a copy to be written, and for the last beat to stop reading the old bank.
    localparam TIMER_BITS = <( 8.max(core.draining_clocks().ilog2() + 1) )>;
    localparam [TIMER_BITS-1:0] LANDING = <( schedule::LANDING_CLOCKS )>, DRAINING = <( core.draining_clocks() )>;
    localparam [SET_BITS-1:0]   LAST_SET = <( core.stored_sets - 1 )>;
    localparam OWN_SETS = SETS / ANTENNAS;
    localparam [1:0] IDLE = 0, COPY = 1, LOAD = 2, DRAIN = 3;
    localparam [1:0] LEARNED = 0, ZEROS = 1<% if core.engine.is_some() %>, STAGED = 2, GOOD = 3<% endif %>;

    reg [1:0]            state, source;
    reg [SET_BITS-1:0]   busy_set;
    reg [TIMER_BITS-1:0] timer;
    reg                  copy = 1'b0;
    // Survives a reset, to say whether the memories still hold what they powered up with.
<%- if core.predistorter.has_unlike_antennas() %>
    // All antennas' banks power up with the coefficients of the first, so they never do.
<%- endif %>
    reg     changed = 1'b<( u8::from(core.predistorter.has_unlike_antennas()) )>;
    integer each, antenna<% if several %>, owned<% endif %>;

    wire                  copying;
    wire [INDEX_BITS-1:0] copy_index;
    reg                   working, due;  // due: this state's writes are complete
<% if core.engine.is_some() %>
    // The host's words are copied too, so that a roll-back can find them.
    wire       must_copy = unity || commit || roll_back;
    wire       must_load = publish;
    wire [1:0] to_copy   = roll_back ? GOOD : unity ? ZEROS : STAGED;
<%- else %>
    wire       must_copy = unity;
    wire       must_load = commit;
    wire [1:0] to_copy   = ZEROS;
<%- endif %>

    reg [ANTENNAS*BANK_BITS-1:0] idle_banks;

    always @(*) begin
        idle_bank = idle_banks[0 +: BANK_BITS];
<%- if several %>
        is_loaded = 0;
        for (owned = 0; owned < SETS; owned = owned + 1)
            if (busy_set == owned[SET_BITS-1:0]) begin
                idle_bank = idle_banks[owned/OWN_SETS*BANK_BITS +: BANK_BITS];
                is_loaded[owned/OWN_SETS] = 1'b1;
            end
<%- endif %>
    end

    <( core.name )>_walk walk (.clk(clk), .resetn(resetn), .start(copy), .valid(copying), .index(copy_index));

    always @(posedge clk) begin
        copy    <= 1'b0;
        load    <= 1'b0;
        working <= copy || copying || load || loading;
        due     <= timer == 1 && !working;
        if (timer != 0) timer <= timer - 1'b1;
        if (working) timer <= LANDING - 1'b1;
        if (resetn && (write || busy)) changed <= 1'b1;

        case (state)
            IDLE: begin
                busy_set <= set;
                source   <= to_copy;
                copy     <= must_copy;
                load     <= must_load;
                busy     <= must_copy || must_load;
                state    <= must_copy ? COPY : must_load ? LOAD : IDLE;
            end
            COPY: if (due) begin
                load  <= 1'b1;
                state <= LOAD;
            end
            LOAD: if (due) begin
                timer <= DRAINING;
                state <= DRAIN;
                for (each = 0; each < SETS; each = each + 1)
                    if (busy_set == each[SET_BITS-1:0] && !restoring) begin
                        live_banks[each*BANK_BITS +: BANK_BITS] <= idle_bank;
                        idle_banks[each/OWN_SETS*BANK_BITS +: BANK_BITS] <= live_banks[each*BANK_BITS +: BANK_BITS];
                    end
            end
            DRAIN: if (due) begin
                for (each = 0; each < ANTENNAS; each = each + 1)
                    if (restoring<% if several %> && is_loaded[each]<% endif %>) idle_banks[each*BANK_BITS +: BANK_BITS] <= idle_bank + 1'b1;
                if (restoring && busy_set != LAST_SET) begin
                    busy_set <= busy_set + 1'b1;
                    copy     <= 1'b1;
                    state    <= COPY;
                end else begin
                    busy      <= 1'b0;
                    restoring <= 1'b0;
                    state     <= IDLE;
                end
            end
        endcase

        if (!resetn) begin
            state     <= changed ? COPY : IDLE;
            source    <= LEARNED;
            copy      <= changed;
            busy      <= changed;
            restoring <= changed;
            load      <= 1'b0;
            working   <= 1'b0;
            due       <= 1'b0;
            busy_set  <= 0;
            timer     <= 0;
            idle_banks <= {ANTENNAS{changed ? {BANK_BITS{1'b0}} : OWN_SETS[BANK_BITS-1:0]}};
            for (each = 0; each < OWN_SETS; each = each + 1)
                for (antenna = 0; antenna < ANTENNAS; antenna = antenna + 1)
                    live_banks[(antenna*OWN_SETS+each)*BANK_BITS +: BANK_BITS] <= each[BANK_BITS-1:0];
        end
    end

    // ---- The memories. A suffix _sN means N clocks after the index ----

    localparam [BITS-1:0] NOTHING = 0;

    localparam ADDRESS_BITS = <( core.word_address_bits() )>, TERM_BITS = <( core.term_bits )>, REGION_BITS = INDEX_BITS - TERM_BITS;
    localparam TERMS = <( plan.terms.len() )>, WORDS = <( plan.words() )>;  // of a region, and of a set

    // The words lie side by side, since gaps would often double the RAMs.
    wire [ADDRESS_BITS-1:0] set_starts [0:(1<<SET_BITS)-1], region_starts [0:(1<<REGION_BITS)-1];

    genvar number;
    generate
        for (number = 0; number < 1 << SET_BITS; number = number + 1) begin : g_set
            localparam START = number * WORDS;
            assign set_starts[number] = START[ADDRESS_BITS-1:0];
        end
        for (number = 0; number < 1 << REGION_BITS; number = number + 1) begin : g_region
            localparam START = number * TERMS;
            assign region_starts[number] = START[ADDRESS_BITS-1:0];
        end
    endgenerate

    wire                    is_walking = state == COPY || state == LOAD;
    wire [INDEX_BITS-1:0]   index      = state == COPY ? copy_index : state == LOAD ? load_index : read_index;
    wire [ADDRESS_BITS-1:0] read_place  = region_starts[index[TERM_BITS +: REGION_BITS]] + <% call term_of("index") %>;
    wire [ADDRESS_BITS-1:0] write_place = region_starts[write_index[TERM_BITS +: REGION_BITS]] + <% call term_of("write_index") %>;

    reg  [ADDRESS_BITS-1:0] address_s1, place_s1, write_address;
    wire [ADDRESS_BITS-1:0] address_s3, learned_address_s1;
    reg  [3:1]              copying_q = 3'd0;
    reg                     write_staged = 1'b0;
    reg  [BITS-1:0]         staged_data;
    wire [BITS-1:0]         learned_s3;

    <( core.name )>_words #(.SETS(<( plan.restored_sets )>)) learned (
        .clk(clk), .write(1'b0), .write_address(address_s1), .write_data(NOTHING),
        .address(learned_address_s1), .data(learned_s3)
    );
    <( core.name )>_words #(.SETS(SETS)) staged (
        .clk(clk), .write(write_staged), .write_address(write_address), .write_data(staged_data),
        .address(address_s1), .data(word)
    );
    <( core.name )>_delay #(.BITS(ADDRESS_BITS), .CLOCKS(2)) delay_address (.clk(clk), .in(address_s1), .out(address_s3));
<%- if core.engine.is_some() %>

    reg             write_good = 1'b0, write_committed = 1'b0;
    reg  [3:1]      keeping_q = 3'd0;
    reg  [ADDRESS_BITS-1:0] good_address;
    reg  [BITS-1:0] good_data;
    wire [BITS-1:0] good_s3;
    wire [BITS-1:0] copied_s3 = source == LEARNED ? learned_s3 : source == STAGED ? word : source == GOOD ? good_s3 : NOTHING;

    <( core.name )>_words #(.SETS(SETS)) good (
        .clk(clk), .write(write_good), .write_address(good_address), .write_data(good_data),
        .address(address_s1), .data(good_s3)
    );
    <( core.name )>_words #(.SETS(SETS)) committed (
        .clk(clk), .write(write_committed), .write_address(good_address), .write_data(good_data),
        .address(address_s1), .data(committed_word)
    );
<%- else %>

    wire [BITS-1:0] copied_s3 = source == LEARNED ? learned_s3 : NOTHING;
<%- endif %>

    always @(posedge clk) begin
        address_s1    <= set_starts[is_walking ? busy_set : set] + read_place;
        place_s1      <= <% if plan.restored_sets > 1 %>set_starts[busy_set] + <% endif %>read_place;  // among the learned words
        copying_q     <= resetn ? {copying_q[2:1], copying} : 3'd0;
        write_address <= copying_q[3] ? address_s3 : set_starts[set] + write_place;
        write_staged  <= resetn && (copying_q[3] || write);
        staged_data   <= copying_q[3] ? copied_s3 : new_word;
<%- if core.engine.is_some() %>
        keeping_q     <= resetn ? {keeping_q[2:1], keep} : 3'd0;
        write_good    <= resetn && (copying_q[3] || keeping_q[3]);
        good_address  <= address_s3;
        good_data     <= copied_s3;

        write_committed <= resetn && copying_q[3] && source != GOOD;
<%- endif %>
    end
<%- if let Some(known) = core.init_check_word() %>

    // ---- As a reset ends, one learned word is read and compared ----

    localparam [ADDRESS_BITS-1:0] KNOWN_ADDRESS = <( known.set * plan.words() + known.address )>;
    localparam [BITS-1:0]         KNOWN_WORD = <( 2 * WORD_BITS )>'h<( "{:08x}_{:08x}"|format(known.value.im, known.value.re) )>;

    reg [3:1] checking;
    reg       found;

    assign learned_address_s1 = checking[1] ? KNOWN_ADDRESS : place_s1;
    assign empty              = !found;

    always @(posedge clk) begin
        checking <= {checking[2:1], !resetn};
        if (checking[3]) found <= 1'b0;
        if (checking[3] && learned_s3 == KNOWN_WORD) found <= 1'b1;
    end
<%- else %>

    // Every learned word is zero, so there is nothing to lose.
    assign learned_address_s1 = place_s1;
    assign empty              = 1'b0;
<%- endif %>

endmodule

`default_nettype wire

