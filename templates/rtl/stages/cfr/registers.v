<%- import "macros.v" as m -%>
<%- import "decoder.v" as d -%>
// The registers of the crest factor reduction. README.md describes each.
<% call m::preamble() %>

module <( core.name )>_cfr_registers #(
    parameter ADDRESS_BITS = <( registers::ADDRESS_BITS )>,
    parameter LANES        = <( core.lanes )>,
    parameter PART_BITS    = <( PORT.bits )>,  // of I and of Q, and so of the threshold
    parameter TAP_BITS     = <( cfr.tap_bits() )>
) (
    <% call d::bus_ports() %>

    output reg  [PART_BITS-1:0] threshold,
    output reg  [TAP_BITS-1:0]  tap_index,
    output wire                 tap_write,  // of write_data
    input  wire                 missed,
    input  wire [LANES-1:0]     clipped
);

    <% call d::decode(map) %>

    // ---- Settings and counts ----

    wire [31:0] missed_peaks, clipped_samples;
    wire        unused_missing, unused_clipping;

    assign tap_write = written[CFR_PULSE];

    always @(posedge clk) begin
        if (written[CFR_THRESHOLD]) threshold <= write_data[0 +: PART_BITS];
        if (written[CFR_INDEX]) tap_index <= write_data[0 +: TAP_BITS];
        if (!resetn) begin
            threshold <= <( cfr.design.threshold )>;
            tap_index <= 0;
        end
    end

    <( core.name )>_counter count_missed (
        .clk(clk), .resetn(resetn), .clear(written[CFR_MISSED]), .events(missed), .counting(unused_missing), .count(missed_peaks)
    );
    <( core.name )>_counter #(.EVENTS(LANES)) count_clipped (
        .clk(clk), .resetn(resetn), .clear(written[CFR_CLIPPED]), .events(clipped), .counting(unused_clipping), .count(clipped_samples)
    );

    // ---- Reading ----

    always @(*) begin
        for (cleared = 0; cleared < COUNT; cleared = cleared + 1) values[cleared] = 0;
        values[CFR_THRESHOLD][0 +: PART_BITS] = threshold;
        values[CFR_MISSED] = missed_peaks;
        values[CFR_CLIPPED] = clipped_samples;
        values[CFR_INDEX][0 +: TAP_BITS] = tap_index;
    end

endmodule

`default_nettype wire

