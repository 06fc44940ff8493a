// Feeds every operand to the arithmetic blocks at small widths, and prints one line for each result:
//   block parameters : operands : results
// An operand is read `LATENCY` clocks before its result, so a wrong latency shows too.
`timescale 1ns / 1ps

module blocks_tb;

    reg clk = 1'b0;
    integer clock = 0;

    // The operands that go in now, and those that went in N clocks ago.
    wire [31:0] now = clock, ago2 = clock - 2, ago3 = clock - 3, ago4 = clock - 4, ago5 = clock - 5;

    initial
        repeat (4096 + 8) begin
            #5 clk = 1'b1;
            #5 {clk, clock} = {1'b0, clock + 32'd1};
        end

    genvar a, b, option, shift;
    generate
        for (a = 2; a <= 7; a = a + 1) begin : g_in
            // Blocks that have seen all their operands stop, which saves most of the time.
            wire        running = clock < (1 << a) + 2;
            wire        cast_clk = clk && running;
            wire [a-1:0] value = running ? now[a-1:0] : 0;

            for (b = 2; b <= 6; b = b + 1) begin : g_out
                for (shift = 0; shift <= 7; shift = shift + 1) begin : g_shift
                    for (option = 0; option < 3; option = option + 1) begin : g_rounding
                        wire signed [b-1:0] out;
                        wire                saturated;
                        pwdpd_cast #(
                            .IN_BITS(a), .PAD(shift < 2 ? 2 - shift : 0), .DROP(shift > 2 ? shift - 2 : 0), .OUT_BITS(b), .NEAREST(option > 0), .TIES_TO_EVEN(option > 1)
                        ) cast (cast_clk, value, out, saturated);
                        always @(posedge cast_clk)
                            if (clock >= 2) $display("cast %0d %0d %0d %0d : %0d : %0d %0d", a, b, shift - 2, option, $signed(ago2[a-1:0]), out, saturated);
                    end
                end
            end
        end

        // With blocks of 4x4 or 5x4 bits, these operands are split in every way.
        for (a = 2; a <= 6; a = a + 1) begin : g_a
            for (b = 2; b <= 6; b = b + 1) begin : g_b
                for (option = 4; option <= 5; option = option + 1) begin : g_wide
                    wire signed [a+b-1:0] product;
                    pwdpd_multiply #(.A_BITS(a), .B_BITS(b), .WIDE(option), .NARROW(4)) multiply (clk, now[0 +: a], now[a +: b], product);
                    always @(posedge clk)
                        if (ago3 < 1 << a + b) $display("multiply %0d %0d %0d : %0d %0d : %0d", a, b, option, $signed(ago3[0 +: a]), $signed(ago3[a +: b]), product);
                end
            end
        end

        for (a = 2; a <= 4; a = a + 1) begin : g_complex
            for (option = 0; option < 4; option = option + 1) begin : g_option
                localparam B = 6 - a;
                wire signed [6:0] re, im;
                pwdpd_complex_multiply #(.A_BITS(a), .B_BITS(B), .CONJUGATE_B(option % 2), .MULTIPLIERS(3 + option / 2))
                    multiply (clk, now[0 +: 2*a], now[2*a +: 2*B], {im, re});
                always @(posedge clk)
                    if (ago5 < 4096)
                        $display("complex_multiply %0d %0d %0d : %0d %0d %0d %0d : %0d %0d", a, option % 2, 3 + option / 2,
                                 $signed(ago5[0 +: a]), $signed(ago5[a +: a]), $signed(ago5[2*a +: B]), $signed(ago5[2*a+B +: B]), re, im);
            end
        end

        for (a = 2; a <= 6; a = a + 1) begin : g_limiter
            wire [31:0]    ago = clock - (a + 1) / 2;
            wire [6:0]     tripled = 3 * now[9:5];
            wire [2*a-1:0] power;
            wire [a-1:0]   root, quotient;

            pwdpd_power #(.BITS(a)) find_power (clk, now[0 +: 2*a], power);
            pwdpd_root #(.IN_BITS(9), .ROOT_BITS(a)) find_root (clk, now[8:0], root);
            pwdpd_divide #(.BITS(5), .QUOTIENT_BITS(a)) divide (clk, now[4:0], now[9:5], tripled, quotient);

            always @(posedge clk) begin
                if (ago4 < 1 << 2 * a) $display("power %0d : %0d %0d : %0d", a, $signed(ago4[0 +: a]), $signed(ago4[a +: a]), power);
                if (ago < 512) $display("root %0d : %0d : %0d", a, ago[8:0], root);
                if (ago < 1024 && ago[4:0] < ago[9:5]) $display("divide %0d : %0d %0d : %0d", a, ago[4:0], ago[9:5], quotient);
            end
        end
    endgenerate

endmodule
