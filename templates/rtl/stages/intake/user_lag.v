<%- import "macros.v" as m -%>
// Makes `tuser` wait for as many beats as its samples do in the tapped lines, so that they leave the core together.
//
// `out` is for the beat that is taken next. After a reset it is zero until the first has come through.
<% call m::preamble() %>

module <( core.name )>_user_lag #(
    parameter BITS  = <( core.user_bits() )>,
    parameter BEATS = <( intake.user_lag )>
) (
    input  wire            clk,
    input  wire            resetn,
    input  wire            take,
    input  wire [BITS-1:0] in,
    output wire [BITS-1:0] out
);

    localparam COUNT_BITS = $clog2(BEATS + 1);

    reg [COUNT_BITS-1:0] missing;
    reg                  filled;

    always @(posedge clk)
        if (!resetn) begin
            missing <= BEATS[COUNT_BITS-1:0];
            filled  <= 1'b0;
        end else if (take && !filled) begin
            missing <= missing - 1'b1;
            filled  <= missing == 1;
        end
<% if let Some(address_bits) = intake.user_address_bits() %>
    // The memory's register and `oldest` hold a beat each.
    localparam ADDRESS_BITS = <( address_bits )>, STORED = BEATS - 2;

    <% call m::block_ram() %>
    reg [BITS-1:0]         memory [0:(1<<ADDRESS_BITS)-1];
    reg [ADDRESS_BITS-1:0] write_address, read_address;
    reg [BITS-1:0]         read_data, oldest;

    always @(posedge clk) begin
        if (take) begin
            memory[write_address] <= in;
            read_data     <= memory[read_address];
            oldest        <= read_data;
            write_address <= write_address + 1'b1;
            read_address  <= read_address + 1'b1;
        end
        if (!resetn) begin
            write_address <= STORED[ADDRESS_BITS-1:0];
            read_address  <= 0;
        end
    end
<%- else %>
    reg  [BEATS*BITS-1:0]     earlier;
    wire [(BEATS+1)*BITS-1:0] line = {earlier, in};
    wire [BITS-1:0]           oldest = line[BEATS*BITS +: BITS];

    always @(posedge clk) if (take) earlier <= line[BEATS*BITS-1:0];
<%- endif %>

    assign out = filled ? oldest : {BITS{1'b0}};

endmodule

`default_nettype wire

