// Beats cross unchanged, once each and in order. These lines go at the end of the stream_crossing module.

(* hierconn *) wire [ADDRESS_BITS:0] \see_read.sampled , \see_written.sampled ;

function [ADDRESS_BITS:0] binary(input [ADDRESS_BITS:0] code);
    binary = code ^ (code >> 1) ^ (code >> 2) ^ (code >> 3) ^ (code >> 4);
endfunction

// How far each count is ahead of the oldest.
wire [ADDRESS_BITS:0] oldest          = binary(seen_read);
wire [ADDRESS_BITS:0] read_crossing   = binary(\see_read.sampled ) - oldest;
wire [ADDRESS_BITS:0] read_ahead      = read - oldest;
wire [ADDRESS_BITS:0] written_seen    = binary(seen_written) - oldest;
wire [ADDRESS_BITS:0] written_crossing = binary(\see_written.sampled ) - oldest;
wire [ADDRESS_BITS:0] written_ahead   = written - oldest;

// Any one count, and the beat that was last written at it.
reg  [ADDRESS_BITS:0] watched;
reg  [BITS-1:0]       remembered, expected;
reg                   shows_watched = 1'b0;
wire [ADDRESS_BITS:0] watched_ahead = watched - oldest;

always @($global_clock) begin
    watched <= watched;
    if (in_clk && takes && written == watched) remembered <= in_data;
    if (out_clk) {shows_watched, expected} <= {gives && read == watched, remembered};
end

always @(*) begin
    // Each count that crosses is in Gray code, so it moves by one bit at a time.
    assert (launch_written == gray(written) && launch_read == gray(read));
    // The reader never passes the writer, and the writer never laps the reader.
    assert (read_crossing <= read_ahead && read_ahead <= written_seen && written_seen <= written_crossing);
    assert (written_crossing <= written_ahead && written_ahead <= DEPTH);
    if (watched_ahead >= read_ahead && watched_ahead < written_ahead) assert (launch_beats[watched[ADDRESS_BITS-1:0]] == remembered);
    if (shows_watched) assert (out_valid && out_data == expected);
end
