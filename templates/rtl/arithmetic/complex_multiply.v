<%- import "macros.v" as m -%>
// a * b or a * conj(b), exactly. Complex buses are {imaginary, real}. Latency: 5.
<% call m::preamble() %>

module <( pace.library )>_complex_multiply #(
<%- call m::product_parameters(3) %>
    parameter A_BITS      = 17,  // of each part
    parameter B_BITS      = 17,
    parameter CONJUGATE_B = 0,
    parameter MULTIPLIERS = 3    // 3 with pre-adders, or 4 without; the result is the same
) (
    input  wire                           clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire [2*A_BITS-1:0]            a,
    input  wire [2*B_BITS-1:0]            b,
    output wire [2*(A_BITS+B_BITS+1)-1:0] product
);
<%- call m::own_step() %>

    localparam BITS = A_BITS + B_BITS + 1;
<%- if pace.is_folded() %>
    localparam EACH = PRODUCTS / MULTIPLIERS;
<%- endif %>

    wire [A_BITS-1:0] a_re = a[0 +: A_BITS], a_im = a[A_BITS +: A_BITS];
    wire [B_BITS-1:0] b_re = b[0 +: B_BITS], b_im = b[B_BITS +: B_BITS];
    reg  [A_BITS-1:0] a_re_s1, a_im_s1;
    reg  [B_BITS-1:0] b_re_s1;
    reg  [BITS-1:0]   re_s5, im_s5;

    <% call m::always() %> begin
        a_re_s1 <= a_re;
        a_im_s1 <= a_im;
        b_re_s1 <= b_re;
    end

    generate
        if (MULTIPLIERS == 3) begin : g_three
            reg  [A_BITS:0] a_sum_s1;
            reg  [B_BITS:0] b_sum_s1, b_difference_s1;
            wire [BITS-1:0] common_s4, for_re_s4, for_im_s4;

            <% call m::always() %> begin
                a_sum_s1        <= {a_re[A_BITS-1], a_re} + {a_im[A_BITS-1], a_im};
                b_sum_s1        <= {b_re[B_BITS-1], b_re} + {b_im[B_BITS-1], b_im};
                b_difference_s1 <= {b_re[B_BITS-1], b_re} - {b_im[B_BITS-1], b_im};
                re_s5           <= common_s4 - for_re_s4;
                im_s5           <= common_s4 - for_im_s4;
            end

            <( pace.library )>_multiply #(<% call m::products("EACH") %>.A_BITS(A_BITS + 1), .B_BITS(B_BITS))
                common (<% call m::clock() %>, .a(a_sum_s1), .b(b_re_s1), .product(common_s4)<% call m::share(0, "EACH") %>);
            <( pace.library )>_multiply #(<% call m::products("EACH") %>.A_BITS(A_BITS), .B_BITS(B_BITS + 1))
                for_re (<% call m::clock() %>, .a(a_im_s1), .b(CONJUGATE_B ? b_difference_s1 : b_sum_s1), .product(for_re_s4)<% call m::share("EACH", "EACH") %>),
                for_im (<% call m::clock() %>, .a(a_re_s1), .b(CONJUGATE_B ? b_sum_s1 : b_difference_s1), .product(for_im_s4)<% call m::share("2*EACH", "EACH") %>);
        end else begin : g_four
            reg  [B_BITS-1:0] b_im_s1;
            wire [BITS-2:0]   re_re_s4, re_im_s4, im_re_s4, im_im_s4;
            wire [BITS-1:0]   re_re = {re_re_s4[BITS-2], re_re_s4}, re_im = {re_im_s4[BITS-2], re_im_s4};
            wire [BITS-1:0]   im_re = {im_re_s4[BITS-2], im_re_s4}, im_im = {im_im_s4[BITS-2], im_im_s4};

            <% call m::always() %> begin
                b_im_s1 <= b_im;
                re_s5   <= CONJUGATE_B ? re_re + im_im : re_re - im_im;
                im_s5   <= CONJUGATE_B ? im_re - re_im : im_re + re_im;
            end

            <( pace.library )>_multiply #(<% call m::products("EACH") %>.A_BITS(A_BITS), .B_BITS(B_BITS))
                multiply_re_re (<% call m::clock() %>, .a(a_re_s1), .b(b_re_s1), .product(re_re_s4)<% call m::share(0, "EACH") %>),
                multiply_re_im (<% call m::clock() %>, .a(a_re_s1), .b(b_im_s1), .product(re_im_s4)<% call m::share("EACH", "EACH") %>),
                multiply_im_re (<% call m::clock() %>, .a(a_im_s1), .b(b_re_s1), .product(im_re_s4)<% call m::share("2*EACH", "EACH") %>),
                multiply_im_im (<% call m::clock() %>, .a(a_im_s1), .b(b_im_s1), .product(im_im_s4)<% call m::share("3*EACH", "EACH") %>);
        end
    endgenerate

    assign product = {im_s5, re_s5};

endmodule

`default_nettype wire

