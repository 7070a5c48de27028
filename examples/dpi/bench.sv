// The model feeds the design and checks its output. Then it combines that output, and decodes it.
module bench;
  import harq_pkg::*;

  localparam string FORMAT = "--modulation 16qam --codes 1 --tb-size 1500";
  localparam int XRVS[4] = '{0, 4, 5, 6};  // which have b = 0, 1, 2 and 3

  logic clk = 0, bug, in_valid = 0, out_valid;
  logic [1:0] b;
  logic [3:0] in_symbol, out_symbol;
  harq_bits payload, sent, decoded;
  harq_buffer buffer = new(8);

  rearranger dut (.*);

  initial forever #5 clk = !clk;
  always @(posedge clk) if (out_valid) for (int n = 3; n >= 0; n--) sent.push_back(out_symbol[n]);

  task automatic transmit(int xrv);
    harq_bits bits = harq_encode(FORMAT, xrv, payload, "interleaved");
    sent.delete();
    for (int n = 0; n < bits.size(); n += 4) begin
      @(negedge clk) in_valid = 1;
      in_symbol = {bits[n], bits[n+1], bits[n+2], bits[n+3]};
    end
    @(negedge clk) in_valid = 0;
    @(negedge clk);
  endtask

  task automatic receive(int xrv);
    harq_soft values;
    foreach (sent[n]) values.push_back(sent[n] ? -20 : 20);
    buffer.combine(FORMAT, xrv, values);
  endtask

  initial begin
    string verdict;
    bug = $test$plusargs("bug");
    repeat (1500) payload.push_back(1'($urandom));
    foreach (XRVS[n]) begin
      b = 2'(n);
      transmit(XRVS[n]);
      if (!harq_check(FORMAT, XRVS[n], payload, sent, verdict)) $fatal(1, "\n%s", verdict);
      $display("Xrv %0d agrees", XRVS[n]);
      receive(XRVS[n]);
    end
    if (!buffer.decode(decoded)) $fatal(1, "the CRC fails");
    if (decoded != payload) $fatal(1, "the payload is lost");
    $display("PASS");
    $finish;
  end
endmodule
