// Prints the product and the quotient of each pair in operands.hex.
`timescale 1ns / 1ps

module serial_tb;

    reg                clk = 1'b0, resetn = 1'b0, start = 1'b0;
    reg         [63:0] a, b;
    wire signed [63:0] product, quotient;
    wire               product_ready, quotient_ready;
    integer            file;

    pwdpd_serial_multiply multiply (clk, resetn, start, a, b, product_ready, product);
    pwdpd_serial_divide divide (clk, resetn, start, a, b, quotient_ready, quotient);

    task tick;
        begin
            #5 clk = 1'b1;
            #5 clk = 1'b0;
        end
    endtask

    initial begin
        repeat (10) tick;
        resetn = 1'b1;
        file = $fopen("operands.hex", "r");
        while ($fscanf(file, "%h %h", a, b) == 2) begin
            start = 1'b1;
            tick;
            start = 1'b0;
            while (!product_ready) tick;
            $display("%0d", product);
            while (!quotient_ready) tick;
            $display("%0d", quotient);
        end
    end

endmodule
