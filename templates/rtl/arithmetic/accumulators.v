<%- import "macros.v" as m -%>
// Running sums that share an adder. Each clock may add to another one, and `sum` shows that one a clock later.
<% call m::preamble() %>

module <( core.name )>_accumulators #(
    parameter SLOTS     = 1,
    parameter SLOT_BITS = 1,
    parameter PARTS     = 1,   // 1 for a real value, 2 for {imaginary, real}
    parameter IN_BITS   = 37,  // of each part, signed
    parameter BITS      = 48   // more than that
) (
    input  wire                     clk,
    input  wire [SLOT_BITS-1:0]     slot,
    input  wire                     clear,
    input  wire                     valid,  // never with `clear`
    input  wire [PARTS*IN_BITS-1:0] addend,
    output wire [PARTS*BITS-1:0]    sum
);

    reg                      clear_s1, write_s1;
    reg  [PARTS*IN_BITS-1:0] addend_s1;
    wire [PARTS*BITS-1:0]    kept, total;

    always @(posedge clk) begin
        clear_s1  <= clear;
        write_s1  <= clear || valid;
        addend_s1 <= valid ? addend : {(PARTS*IN_BITS){1'b0}};
    end

    genvar part;
    generate
        for (part = 0; part < PARTS; part = part + 1) begin : g_part
            wire [IN_BITS-1:0] value = addend_s1[part*IN_BITS +: IN_BITS];

            assign total[part*BITS +: BITS] = {{(BITS-IN_BITS){value[IN_BITS-1]}}, value} + kept[part*BITS +: BITS];
        end

        if (SLOTS == 1) begin : g_register
            reg [PARTS*BITS-1:0] only;
            wire                 unused_slot = ^slot;

            always @(posedge clk) if (write_s1) only <= clear_s1 ? {(PARTS*BITS){1'b0}} : total;

            assign sum  = only;
            assign kept = only;
        end else begin : g_memory
            <% call m::distributed_ram() %>
            reg [PARTS*BITS-1:0] sums [0:(1<<SLOT_BITS)-1];
            reg [SLOT_BITS-1:0]  slot_s1;

            always @(posedge clk) begin
                slot_s1 <= slot;
                if (write_s1) sums[slot_s1] <= total;
            end

            assign sum  = sums[slot_s1];
            assign kept = clear_s1 ? {(PARTS*BITS){1'b0}} : sum;
        end
    endgenerate

endmodule

`default_nettype wire

