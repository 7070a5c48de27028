// Makes the call that +call names on the values in files, and prints the answer.
module calls;
  import harq_pkg::*;

  string call, format, stage, verdict;
  harq_bits payload, dump;
  harq_buffer buffer = new(5);

  function automatic harq_soft numbers(string name);
    harq_soft values;
    int value, file = $fopen(name, "r");
    while ($fscanf(file, "%d", value) == 1) values.push_back(value);
    return values;
  endfunction

  function automatic void show(harq_bits bits);
    foreach (bits[n]) $write("%b", bits[n]);
    $display;
  endfunction

  initial begin
    harq_soft values;
    void'($value$plusargs("call=%s", call));
    void'($value$plusargs("format=%s", format));
    values = numbers("payload.txt");
    foreach (values[n]) payload.push_back(values[n][0]);
    if (call == "encode") begin
      void'($value$plusargs("stage=%s", stage));
      show(harq_encode(format, 6, payload, stage));
    end else if (call == "check") begin
      $display("equal %b", harq_check(format, 6, payload, dump, verdict));
    end else begin
      buffer.combine(format, 0, numbers("first.txt"));
      buffer.flush();
      buffer.combine(format, 6, numbers("first.txt"));
      $display("%b", buffer.decode(dump));
      buffer.combine(format, 1, numbers("second.txt"));
      $display("%b", buffer.decode(dump));
      show(dump);
      values = buffer.read();
      foreach (values[n]) $write("%0d ", values[n]);
      $display("\n%b", buffer.check(numbers("buffer.txt"), verdict));
      foreach (values[n]) values[n] = -values[n];
      $display("%b", buffer.check(values, verdict));
      $display("%s", verdict);
    end
    $finish;
  end
endmodule
