<%- import "macros.v" as m -%>
<%- let plan = core.plan -%>
// The staged coefficients, and the commit that makes them live.
//
// A commit rounds the staged words into the idle bank and then swaps the banks. A reset after any change copies the
// learned words back and commits them; the stream waits meanwhile.
<% call m::preamble() %>

module <( core.name )>_store #(
    parameter REGION_BITS = <( core.region_bits )>,
    parameter TERM_BITS   = <( core.term_bits )>,
    parameter BITS        = <( plan.load.to.bits )>
) (
    input  wire                   clk,
    input  wire                   resetn,

    // Only while not busy. `word` follows the address by 3 clocks.
    input  wire [REGION_BITS-1:0] region,
    input  wire [TERM_BITS-1:0]   term,
    input  wire                   write,
    input  wire [63:0]            new_word,
    output wire [63:0]            word,
    input  wire                   commit,

    output reg                    busy,
    output reg                    restoring,
    output reg                    live_bank,

    output reg                    load_valid = 1'b0,
    output reg  [TERM_BITS-1:0]   load_term,
    output wire                   load_bank,
    output reg  [REGION_BITS-1:0] load_region,
    output reg  [2*BITS-1:0]      load_coefficient
);

    localparam ADDRESS_BITS = REGION_BITS + TERM_BITS;
    // Clocks for the last word of a walk to land, and for the last beat to stop reading the old bank.
    localparam [7:0] LANDING = <( schedule::LANDING_CLOCKS )>, DRAINING = <( core.schedule.modulate )>;
    localparam [1:0] IDLE = 0, COPY = 1, LOAD = 2, DRAIN = 3;

    reg [1:0] state;
    reg [7:0] timer;
    reg       start;
    // Survives a reset, to say whether the memories still hold what they powered up with.
    reg       changed = 1'b0;

    wire                   walking;
    wire [REGION_BITS-1:0] walk_region;
    wire [TERM_BITS-1:0]   walk_term;

    <( core.name )>_walk walk (
        .clk(clk), .resetn(resetn), .start(start), .valid(walking), .region(walk_region), .term(walk_term)
    );

    always @(posedge clk) begin
        start <= 1'b0;
        if (timer != 0) timer <= timer - 1'b1;
        if (start || walking) timer <= LANDING;
        if (write || commit) changed <= 1'b1;

        if (state == IDLE) begin
            if (commit) {state, start, busy} <= {LOAD, 2'b11};
        end else if (!start && !walking && timer == 0) begin
            case (state)
                COPY:    {state, start} <= {LOAD, 1'b1};
                LOAD:    {state, timer, live_bank} <= {DRAIN, DRAINING, load_bank};
                default: {state, busy, restoring} <= {IDLE, 2'b00};
            endcase
        end

        if (!resetn) begin
            state     <= changed ? COPY : IDLE;
            timer     <= 8'd0;
            live_bank <= 1'b0;
            changed   <= changed;
            {start, busy, restoring} <= {3{changed}};
        end
    end

    // ---- The memories. A suffix _sN means N clocks after the walk ----

    reg  [ADDRESS_BITS-1:0] address_s1, write_address;
    wire [ADDRESS_BITS-1:0] address_s3, address_s5;
    reg  [5:1]              walking_q = 5'd0;
    reg                     write_enable = 1'b0;
    reg  [63:0]             write_data;
    wire [63:0]             learned_s3;
    wire [2*BITS-1:0]       coefficient_s5;
    wire                    unused_saturated;

    <( core.name )>_words learned (
        .clk(clk), .write(1'b0), .write_address(address_s1), .write_data(64'd0),
        .address(address_s1), .data(learned_s3)
    );
    <( core.name )>_words staged (
        .clk(clk), .write(write_enable), .write_address(write_address), .write_data(write_data),
        .address(address_s1), .data(word)
    );
    <( core.name )>_cast #(<% call m::cast(plan.load, 2) %>)
        round_word (.clk(clk), .in(word), .out(coefficient_s5), .saturated(unused_saturated));
    <( core.name )>_delay #(.BITS(ADDRESS_BITS), .CLOCKS(2))
        delay_address_s3 (.clk(clk), .in(address_s1), .out(address_s3)),
        delay_address_s5 (.clk(clk), .in(address_s3), .out(address_s5));

    always @(posedge clk) begin
        address_s1 <= walking ? {walk_region, walk_term} : {region, term};
        walking_q  <= resetn ? {walking_q[4:1], walking} : 5'd0;

        write_enable <= resetn && (state == COPY ? walking_q[3] : write);
        {write_address, write_data} <= state == COPY ? {address_s3, learned_s3} : {region, term, new_word};

        load_valid <= resetn && state == LOAD && walking_q[5];
        {load_region, load_term, load_coefficient} <= {address_s5, coefficient_s5};
    end

    assign load_bank = !live_bank;

endmodule

`default_nettype wire

