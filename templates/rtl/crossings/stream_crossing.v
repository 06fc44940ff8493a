<%- import "macros.v" as m -%>
// A queue from one clock into another, whose reader takes a beat in every clock.
//
// The counts cross in Gray code. Registers that another clock samples begin with `launch_`, for the constraints.
// It needs no reset: from any state the reader catches up with the writer.
<% call m::preamble() %>

module <( core.name )>_stream_crossing #(
    parameter BITS         = <( core.beat_msb() + 1 )>,
    parameter ADDRESS_BITS = 4
) (
    input  wire in_clk,
    input  wire in_valid,
    output wire in_ready,
    input  wire [BITS-1:0] in_data,

    input  wire out_clk,
    output reg  out_valid = 1'b0,
    output reg  [BITS-1:0] out_data
);

    localparam [ADDRESS_BITS:0] DEPTH = 1 << ADDRESS_BITS;

    function [ADDRESS_BITS:0] gray(input [ADDRESS_BITS:0] count);
        gray = count ^ (count >> 1);
    endfunction

    <% call m::distributed_ram() %>
    reg [BITS-1:0] launch_beats [0:DEPTH-1];

    reg  [ADDRESS_BITS:0] written = 0, launch_written = 0, read = 0, launch_read = 0;
    wire [ADDRESS_BITS:0] seen_written, seen_read;

    // ---- The writer ----

    wire takes = in_valid && in_ready;
    wire [ADDRESS_BITS:0] next_written = takes ? written + 1'b1 : written;

    assign in_ready = (launch_written ^ seen_read) != gray(DEPTH);

    <( core.name )>_synchroniser #(.BITS(ADDRESS_BITS + 1)) see_read (.clk(in_clk), .in(launch_read), .out(seen_read));

    always @(posedge in_clk) begin
        if (takes) launch_beats[written[ADDRESS_BITS-1:0]] <= in_data;
        written        <= next_written;
        launch_written <= gray(next_written);
    end

    // ---- The reader ----

    wire gives = launch_read != seen_written;
    wire [ADDRESS_BITS:0] next_read = gives ? read + 1'b1 : read;

    <( core.name )>_synchroniser #(.BITS(ADDRESS_BITS + 1)) see_written (.clk(out_clk), .in(launch_written), .out(seen_written));

    always @(posedge out_clk) begin
        if (gives) out_data <= launch_beats[read[ADDRESS_BITS-1:0]];
        out_valid   <= gives;
        read        <= next_read;
        launch_read <= gray(next_read);
    end

endmodule

`default_nettype wire

