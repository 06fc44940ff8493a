// Each access crosses once and whole, and gets one response. These lines go at the end of the bus_crossing module.
//
// Either reset may come at any time.

(* hierconn *) wire \see_request.sampled , \see_answer.sampled ;

// The handshake is a ring, in which one change travels.
wire [5:0] ring = {launch_request, \see_request.sampled , requested, launch_answer, \see_answer.sampled , answered};
wire [4:0] changes = ring[5:1] ^ ring[4:0];

wire [ADDRESS_BITS+31:0] request = {launch_writing, launch_whole, launch_address, launch_write_data};
wire [32:0]              answer  = {launch_refused, launch_read_data};
wire                     is_taken = awready || arready;

reg                     started = 1'b0, is_open, was_asking = 1'b0, was_answering = 1'b0, b_waited = 1'b0, r_waited = 1'b0;
reg [ADDRESS_BITS+31:0] last_request;
reg [32:0]              last_answer, last_response;
// Writes that the registers have seen for the last request.
reg [1:0]               writes = 0;

always @($global_clock) begin
    {was_asking, last_request}   <= {launch_request, request};
    {was_answering, last_answer} <= {launch_answer, answer};
    if (clk && write) writes <= writes + 1'b1;
    if (bus_clk) begin
        started <= 1'b1;
        is_open <= bus_resetn && (is_taken || (is_open && !(bvalid && bready) && !(rvalid && rready)));
        {b_waited, r_waited} <= {bus_resetn && bvalid && !bready, bus_resetn && rvalid && !rready};
        last_response <= {refused, rdata};
        if (launches) writes <= 0;
    end
end

always @(*) begin
    if (!started) assume (!bus_resetn);

    assert ((changes & (changes - 1'b1)) == 0);
    // What the other clock samples holds still for as long as that may happen.
    if (was_asking) assert (request == last_request);
    if (was_answering) assert (answer == last_answer);
    if (step != 0) assert (ring == 6'b111000 && (step & (step - 1'b1)) == 0 && write_data == launch_write_data && address == {launch_address, 2'b00});
    // A write reaches the registers once, or with partial strobes never.
    assert (write == (step[2] && launch_writing && launch_whole));
    if (launch_request) assert (writes == (launch_answer && launch_writing && launch_whole));

    if (started) begin
        // A response follows its request, holds still until it is taken, and is never that of an earlier request.
        if (b_waited) assert (bvalid && {refused, rdata} == last_response);
        if (r_waited) assert (rvalid && {refused, rdata} == last_response);
        assert (3'd0 + waiting + bvalid + rvalid == is_open && 3'd0 + awready + arready + is_open == busy);
        assert (!((awready || bvalid) && !writing) && !((arready || rvalid) && writing));
        if (waiting) assert (launch_request && launch_writing == writing);
    end else begin
        assert (ring == 0 && !b_waited && !r_waited);
    end
end
