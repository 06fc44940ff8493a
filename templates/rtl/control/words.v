<%- import "macros.v" as m -%>
// A memory of 64-bit coefficient words, {imaginary, real}, each <( core.plan.load.from )>. It powers up with the learned ones.
//
// Read latency: 2. An entry that is read in the clock that writes it is undefined.
<% call m::preamble() %>

module <( core.name )>_words #(
    parameter ADDRESS_BITS = <( core.region_bits )> + <( core.term_bits )>  // {region, term}
) (
    input  wire                    clk,
    input  wire                    write,
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [63:0]             write_data,
    input  wire [ADDRESS_BITS-1:0] address,
    output reg  [63:0]             data
);

    (* no_rw_check *)
    reg [63:0] memory [0:(1<<ADDRESS_BITS)-1];
    reg [63:0] data_s1;

    always @(posedge clk) begin
        if (write) memory[write_address] <= write_data;
        data_s1 <= memory[address];
        data    <= data_s1;
    end

    initial begin
<%- for word in core.words() %>
        memory[<( word.address )>] = 64'h<( "{:08x}_{:08x}"|format(word.value.im, word.value.re) )>;  // region <( word.region )>, <( word.term )>
<%- endfor %>
    end

endmodule

`default_nettype wire

