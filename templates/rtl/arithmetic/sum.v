<%- import "macros.v" as m -%>
// Adds complex values exactly, in a tree with a register after each level. Latency: LEVELS.
<% call m::preamble() %>

module <( pace.library )>_sum #(
    parameter COUNT  = 2,
    parameter BITS   = 16,  // of each part of each value
    parameter LEVELS = 1    // ceil(log2(COUNT))
) (
    input  wire                       clk<% call m::and_step() %>,
    input  wire [COUNT*2*BITS-1:0]    values,
    output wire [2*(BITS+LEVELS)-1:0] total
);
<%- call m::own_step() %>

    genvar level, part;
    generate
        for (level = 0; level <= LEVELS; level = level + 1) begin : g_level
            localparam NODES = (COUNT + (1 << level) - 1) >> level;
            localparam WIDTH = BITS + level;

            // Even parts are real and odd ones imaginary.
            for (part = 0; part < 2 * NODES; part = part + 1) begin : g_part
                localparam LEFT = 2 * part - part % 2;
                wire [WIDTH-1:0] value;

                if (level == 0) begin : g_leaf
                    assign value = values[part*BITS +: BITS];
                end else begin : g_node
                    wire [WIDTH-2:0] left = g_level[level-1].g_part[LEFT].value;
                    wire [WIDTH-2:0] right;
                    reg  [WIDTH-1:0] sum;

                    if (((LEFT / 2 + 1) << (level - 1)) < COUNT) begin : g_pair
                        assign right = g_level[level-1].g_part[LEFT+2].value;
                    end else begin : g_odd_one_out
                        assign right = {(WIDTH-1){1'b0}};
                    end

                    <% call m::always() %> sum <= {left[WIDTH-2], left} + {right[WIDTH-2], right};

                    assign value = sum;
                end
            end
        end

        if (LEVELS == 0) begin : g_single
            wire unused_clk = clk<% if pace.is_folded() %> ^ step<% endif %>;
        end
    endgenerate

    assign total = {g_level[LEVELS].g_part[1].value, g_level[LEVELS].g_part[0].value};

endmodule

`default_nettype wire

