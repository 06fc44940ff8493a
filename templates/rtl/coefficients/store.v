<%- import "macros.v" as m -%>
<%- let plan = core.correction() -%>
// The staged coefficients, and the commands that make them live.
//
// A command may first copy words into the staged set. Then the loader fills the idle bank from them, and that bank
// swaps places with the set's own. A reset after any change restores every set, each in its first bank; the stream
// waits meanwhile.
<% call m::preamble() %>

module <( core.name )>_store #(
    parameter BITS       = <( 2 * WORD_BITS )>,  // of a word
    parameter SETS       = <( core.sets )>,
    parameter SET_BITS   = <( core.set_bits )>,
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
    input  wire                  keep,       // `old_word` is good
    input  wire [BITS-1:0]       old_word,
    output wire [BITS-1:0]       committed_word,  // like `word`, but as the host or a reset left it
<%- endif %>

    output wire                      empty,  // the memories did not get their power-up contents
    output reg                       busy,
    output reg                       restoring,
    output reg  [SETS*BANK_BITS-1:0] live_banks,
    output reg  [BANK_BITS-1:0]      idle_bank,

    output reg                   load = 1'b0,
    input  wire                  loading,
    input  wire [INDEX_BITS-1:0] load_index
);

    // Clocks for the last word of a copy to be written, and for the last beat to stop reading the old bank.
    localparam TIMER_BITS = <( 8.max(core.draining_clocks().ilog2() + 1) )>;
    localparam [TIMER_BITS-1:0] LANDING = <( schedule::LANDING_CLOCKS )>, DRAINING = <( core.draining_clocks() )>;
    localparam [SET_BITS-1:0]   LAST_SET = <( core.last_set() )>;
    localparam [1:0] IDLE = 0, COPY = 1, LOAD = 2, DRAIN = 3;
    localparam [1:0] LEARNED = 0, ZEROS = 1<% if core.engine.is_some() %>, STAGED = 2, GOOD = 3<% endif %>;

    reg [1:0]            state, source;
    reg [SET_BITS-1:0]   busy_set;
    reg [TIMER_BITS-1:0] timer;
    reg                  copy = 1'b0;
    // Survives a reset, to say whether the memories still hold what they powered up with.
    reg     changed = 1'b0;
    integer each;

    wire                  copying;
    wire [INDEX_BITS-1:0] copy_index;
    reg                   working, due;  // due: this state's writes are complete
<% if core.engine.is_some() %>
    // The host's words are copied too, so that a roll-back can find them.
    wire       must_copy = unity || commit || roll_back;
    wire       must_load = publish;
    wire [1:0] to_copy   = roll_back ? GOOD : commit ? STAGED : ZEROS;
<%- else %>
    wire       must_copy = unity;
    wire       must_load = commit;
    wire [1:0] to_copy   = ZEROS;
<%- endif %>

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
                        idle_bank <= live_banks[each*BANK_BITS +: BANK_BITS];
                    end
            end
            DRAIN: if (due) begin
                if (restoring) idle_bank <= idle_bank + 1'b1;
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
            idle_bank <= changed ? {BANK_BITS{1'b0}} : SETS[BANK_BITS-1:0];
            for (each = 0; each < SETS; each = each + 1) live_banks[each*BANK_BITS +: BANK_BITS] <= each[BANK_BITS-1:0];
        end
    end

    // ---- The memories. A suffix _sN means N clocks after the index ----

    localparam [BITS-1:0] NOTHING = 0;

    reg  [SET_BITS+INDEX_BITS-1:0] address_s1, write_address;
    wire [SET_BITS+INDEX_BITS-1:0] address_s3;
    reg  [3:1]                     copying_q = 3'd0;
    reg                            write_staged = 1'b0;
    reg  [BITS-1:0]                staged_data;
    wire [BITS-1:0]                learned_s3;

    wire [SET_BITS+INDEX_BITS-1:0] learned_address_s1;

    <( core.name )>_words #(.SETS(<( plan.restored_sets )>)) learned (
        .clk(clk), .write(1'b0), .write_address(address_s1), .write_data(NOTHING),
        .address(learned_address_s1), .data(learned_s3)
    );
    <( core.name )>_words #(.SETS(SETS)) staged (
        .clk(clk), .write(write_staged), .write_address(write_address), .write_data(staged_data),
        .address(address_s1), .data(word)
    );
    <( core.name )>_delay #(.BITS(SET_BITS + INDEX_BITS), .CLOCKS(2)) delay_address (.clk(clk), .in(address_s1), .out(address_s3));
<%- if core.engine.is_some() %>

    reg             write_good = 1'b0, write_committed = 1'b0;
    reg  [BITS-1:0] good_data;
    wire [BITS-1:0] good_s3;
    wire [BITS-1:0] copied_s3 = source == LEARNED ? learned_s3 : source == STAGED ? word : source == GOOD ? good_s3 : NOTHING;

    <( core.name )>_words #(.SETS(SETS)) good (
        .clk(clk), .write(write_good), .write_address(write_address), .write_data(good_data),
        .address(address_s1), .data(good_s3)
    );
    <( core.name )>_words #(.SETS(SETS)) committed (
        .clk(clk), .write(write_committed), .write_address(write_address), .write_data(good_data),
        .address(address_s1), .data(committed_word)
    );
<%- else %>

    wire [BITS-1:0] copied_s3 = source == LEARNED ? learned_s3 : NOTHING;
<%- endif %>

    always @(posedge clk) begin
        address_s1    <= state == COPY ? {busy_set, copy_index} : state == LOAD ? {busy_set, load_index} : {set, read_index};
        copying_q     <= resetn ? {copying_q[2:1], copying} : 3'd0;
        write_address <= copying_q[3] ? address_s3 : {set, write_index};
        write_staged  <= resetn && (copying_q[3] || write);
        staged_data   <= copying_q[3] ? copied_s3 : new_word;
<%- if core.engine.is_some() %>
        write_good    <= resetn && (copying_q[3] || keep);
        good_data     <= copying_q[3] ? copied_s3 : old_word;

        write_committed <= resetn && copying_q[3] && source != GOOD;
<%- endif %>
    end
<%- if let Some(known) = core.init_check_word() %>

    // ---- As a reset ends, one learned word is read and compared ----

    localparam [SET_BITS-1:0]   KNOWN_SET = <( known.set )>;
    localparam [INDEX_BITS-1:0] KNOWN_INDEX = <( known.address )>;
    localparam [BITS-1:0]       KNOWN_WORD = <( 2 * WORD_BITS )>'h<( "{:08x}_{:08x}"|format(known.value.im, known.value.re) )>;

    reg [3:1] checking;
    reg       found;

    assign learned_address_s1 = checking[1] ? {KNOWN_SET, KNOWN_INDEX} : address_s1;
    assign empty              = !found;

    always @(posedge clk) begin
        checking <= {checking[2:1], !resetn};
        if (checking[3]) found <= 1'b0;
        if (checking[3] && learned_s3 == KNOWN_WORD) found <= 1'b1;
    end
<%- else %>

    // Every learned word is zero, so there is nothing to lose.
    assign learned_address_s1 = address_s1;
    assign empty              = 1'b0;
<%- endif %>

endmodule

`default_nettype wire

