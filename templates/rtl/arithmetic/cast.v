<%- import "macros.v" as m -%>
// Rounds, then saturates. Latency: 2.
<% call m::preamble() %>

module <( pace.library )>_cast #(
    parameter PARTS    = 1,   // 1 for a real value, 2 for {imaginary, real}
    parameter IN_BITS  = 20,  // of each part
    parameter PAD      = 0,   // zeros to append
    parameter DROP     = 2,   // low bits to round away
    parameter OUT_BITS = 16,
    parameter NEAREST  = 1,   // 0 rounds down
    parameter TIES_TO_EVEN = 1  // 0 rounds them up
) (
    input  wire                      clk<% call m::and_step() %>,
    input  wire [PARTS*IN_BITS-1:0]  in,
    output wire [PARTS*OUT_BITS-1:0] out,
    output wire                      saturated
);
<%- call m::own_step() %>

    // One bit more than either side needs, so that rounding up cannot wrap.
    localparam WIDE = (IN_BITS + PAD > DROP + OUT_BITS ? IN_BITS + PAD : DROP + OUT_BITS) + 1;
    localparam KEPT = WIDE - DROP;
    localparam HAS_EVEN_TIES = NEAREST && TIES_TO_EVEN && DROP > 0;
    localparam [WIDE-1:0] ZERO = 0, ONE = 1;
    localparam [WIDE-1:0] HALF = (ONE << DROP) >> 1;
    localparam [WIDE-1:0] BIAS = HAS_EVEN_TIES ? HALF - ONE : NEAREST ? HALF : ZERO;

    wire [PARTS-1:0] overflows;

    genvar part;
    generate
        for (part = 0; part < PARTS; part = part + 1) begin : g_part
            wire [IN_BITS-1:0] value   = in[part*IN_BITS +: IN_BITS];
            wire [WIDE-1:0]    widened = {{(WIDE-IN_BITS){value[IN_BITS-1]}}, value} << PAD;
            wire               tie_up  = HAS_EVEN_TIES && widened[DROP];
            /* verilator lint_off UNUSEDSIGNAL */
            wire [WIDE-1:0] biased  = widened + BIAS + {ZERO[WIDE-1:1], tie_up};
            /* verilator lint_on UNUSEDSIGNAL */
            reg [KEPT-1:0]     rounded_s1;
            reg [OUT_BITS-1:0] result_s2;
            reg                overflow_s2;

            wire negative = rounded_s1[KEPT-1];
            wire overflow = rounded_s1[KEPT-2:OUT_BITS-1] != {(KEPT-OUT_BITS){negative}};

            <% call m::always() %> begin
                rounded_s1  <= biased[WIDE-1:DROP];
                result_s2   <= overflow ? {negative, {(OUT_BITS-1){~negative}}} : rounded_s1[OUT_BITS-1:0];
                overflow_s2 <= overflow;
            end

            assign out[part*OUT_BITS +: OUT_BITS] = result_s2;
            assign overflows[part] = overflow_s2;
        end
    endgenerate

    assign saturated = |overflows;

endmodule

`default_nettype wire

