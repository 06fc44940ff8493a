<%- import "macros.v" as m -%>
// Moves a complex value into a wider format, losing nothing. Wires only.
<% call m::preamble() %>

module <( core.name )>_align #(
    parameter IN_BITS  = 16,  // of each part
    parameter SHIFT    = 0,   // zeros to append
    parameter OUT_BITS = 18   // at least IN_BITS + SHIFT
) (
    input  wire [2*IN_BITS-1:0]  in,
    output wire [2*OUT_BITS-1:0] out
);

    // The sign bit is part of the replication, which may not be empty.
    wire [OUT_BITS-1:0] re = {{(OUT_BITS-IN_BITS+1){in[IN_BITS-1]}}, in[0 +: IN_BITS-1]};
    wire [OUT_BITS-1:0] im = {{(OUT_BITS-IN_BITS+1){in[2*IN_BITS-1]}}, in[IN_BITS +: IN_BITS-1]};

    assign out = {im << SHIFT, re << SHIFT};

endmodule

`default_nettype wire

