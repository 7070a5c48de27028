// The model of hspa-harq for a SystemVerilog bench. Compile it with harq_dpi.c.
//
// A `format` is the options of the command line, such as "--preset hset1-qpsk". Values have four
// states, so that an x cannot pass for a 0. Any error ends the simulation through $fatal.
package harq_pkg;
  typedef logic harq_bits[$];
  typedef integer harq_soft[$];

  import "DPI-C" function void harq_dpi_write(input string text);
  import "DPI-C" function int harq_dpi_ask(output string text);

  // ---- The requests, which are no part of the interface

  // An empty line ends a request, so each argument starts with a colon.
  function automatic void harq_put(string text);
    foreach (text[n]) if (text[n] == "\n") text[n] = " ";
    harq_dpi_write({"\n:", text});
  endfunction

  function automatic void harq_put_int(int number);
    harq_put($sformatf("%0d", number));
  endfunction

  function automatic void harq_put_bits(harq_bits bits);
    harq_put("");
    foreach (bits[n]) harq_dpi_write($sformatf("%b", bits[n]));
  endfunction

  function automatic void harq_put_soft(harq_soft values);
    harq_put("");
    foreach (values[n]) harq_dpi_write($sformatf("%0d ", values[n]));
  endfunction

  function automatic void harq_put_block(string format, int xrv, string stage, harq_bits payload);
    harq_put(format);
    harq_put_int(xrv);
    harq_put(stage);
    harq_put_bits(payload);
  endfunction

  function automatic bit harq_ask(output string text);
    int code = harq_dpi_ask(text);
    if (code > 1) begin
      $fatal(1, "harq: %s", text);
      text = "";  // A simulator may be told to go on.
    end
    return code == 0;
  endfunction

  function automatic bit harq_ask_bits(output harq_bits bits);
    string text;
    bit agreed = harq_ask(text);
    bits.delete();
    foreach (text[n]) bits.push_back(text[n] == "1");
    return agreed;
  endfunction

  // ---- Sending

  // The payload's bits after `stage`.
  function automatic harq_bits harq_encode(
      string format, int xrv, harq_bits payload, string stage = "channel");
    harq_bits bits;
    harq_dpi_write("encode");
    harq_put_block(format, xrv, stage, payload);
    void'(harq_ask_bits(bits));
    return bits;
  endfunction

  // Whether `dump` is right. `verdict` is what `harq check` prints, with its diagnosis.
  function automatic bit harq_check(
      string format, int xrv, harq_bits payload, harq_bits dump, output string verdict,
      input string stage = "channel");
    harq_dpi_write("check");
    harq_put_block(format, xrv, stage, payload);
    harq_put_bits(dump);
    return harq_ask(verdict);
  endfunction

  // ---- Receiving

  // The soft buffer of one HARQ process, whose sums saturate at `soft_width` bits.
  // verilator lint_off DECLFILENAME
  class harq_buffer;
    local int width;
    local string formats[$];
    local int xrvs[$];
    local harq_soft inputs[$];

    function new(int soft_width = 8);
      width = soft_width;
    endfunction

    function void flush();
      formats.delete();
      xrvs.delete();
      inputs.delete();
    endfunction

    // Adds one transmission: a value for each channel bit, positive for 0.
    function void combine(string format, int xrv, harq_soft values);
      formats.push_back(format);
      xrvs.push_back(xrv);
      inputs.push_back(values);
      void'(read());  // So that bad input stops the bench here.
    endfunction

    // N_TTI values in the decoder's order, with 0 for what was never sent.
    function harq_soft read();
      harq_soft values;
      string text;
      int value, start = 0;
      harq_dpi_write("read");
      put_transmissions();
      void'(harq_ask(text));
      foreach (text[n])
        if (text[n] == " ") begin
          void'($sscanf(text.substr(start, n), "%d", value));
          values.push_back(value);
          start = n + 1;
        end
      return values;
    endfunction

    // Whether the CRC passes. If not, `payload` means nothing.
    function bit decode(output harq_bits payload, input int iterations = 8);
      harq_dpi_write("decode");
      harq_put_int(iterations);
      put_transmissions();
      return harq_ask_bits(payload);
    endfunction

    // As harq_check, for a design's buffer in the decoder's order or as stored.
    function bit check(harq_soft dump, output string verdict);
      harq_dpi_write("check_buffer");
      harq_put_soft(dump);
      put_transmissions();
      return harq_ask(verdict);
    endfunction

    local function void put_transmissions();
      harq_put_int(width);
      foreach (formats[n]) begin
        harq_put(formats[n]);
        harq_put_int(xrvs[n]);
        harq_put_soft(inputs[n]);
      end
    endfunction
  endclass
  // verilator lint_on DECLFILENAME
endpackage
