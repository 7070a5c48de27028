-- The second rate matching and the bit collection of HS-DSCH, after TS 25.212 4.5.4.3 and 4.5.4.4.
-- It is a behavioural model, which software hands the length of each stream.
-- It has one bug, on purpose: docs/your-vhdl.md finds it.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity rate_matcher is
  generic (MAX_STREAM : positive := 42252);
  port (
    clk, rst : in std_logic;
    bypass : in std_logic;

    -- One configuration for each TTI.
    cfg_valid : in std_logic;
    cfg_ready : out std_logic;
    N_sys, Nt_sys, Nt_p1, Nt_p2, N_col : in unsigned(15 downto 0);
    s : in std_logic;
    r : in natural range 0 to 3;
    r_max : in natural range 2 to 4;

    -- The systematic bit is the lowest of a triple.
    in_valid : in std_logic;
    in_ready : out std_logic;
    in_triple : in std_logic_vector(2 downto 0);

    out_valid : out std_logic;
    out_ready : in std_logic;
    out_bit, out_last : out std_logic
  );
end;

architecture behaviour of rate_matcher is
  type triples is array (0 to MAX_STREAM - 1) of std_logic_vector(2 downto 0);
  type per_stream is array (0 to 2) of integer;
  type phases is (idle, taking, giving);
  constant a : per_stream := (1, 2, 1);
  signal phase : phases;
begin
  cfg_ready <= '1' when phase = idle else '0';
  in_ready <= '1' when phase = taking else '0';
  out_valid <= '1' when phase = giving else '0';

  process (clk)
    variable stored : triples;
    variable sent, e, e_plus, e_minus, place : per_stream;
    variable x, n_data, rows, columns, count, parity : natural;
    variable repeating : boolean;

    procedure configure is
      variable shift : natural;
    begin
      x := to_integer(N_sys);
      sent := (to_integer(Nt_sys), to_integer(Nt_p1), to_integer(Nt_p2));
      n_data := sent(0) + sent(1) + sent(2);
      columns := to_integer(N_col);
      rows := n_data / columns;
      repeating := n_data > 3 * x;
      for t in per_stream'range loop
        e_plus(t) := a(t) * x;
        e_minus(t) := a(t) * abs (x - sent(t));
        if repeating then
          shift := (boolean'pos(s = '1') + 2 * r) * e_plus(t) / (2 * r_max);
        else
          shift := r * x / r_max;
        end if;
        e(t) := (x - shift - 1) mod e_plus(t) + 1 - e_minus(t);
      end loop;
      place := (0, 0, 0);
      count := 0;
      parity := 2;
    end;

    -- The systematic bits fill the upper rows. Below them the parity streams take turns.
    procedure offer is
      constant upper : natural := sent(0) / columns + boolean'pos(count / rows < sent(0) mod columns);
      variable t : natural := 0;
    begin
      if count mod rows >= upper then
        t := parity;
        parity := 3 - parity;
      end if;
      while e(t) <= 0 and not repeating loop
        e(t) := e(t) + e_plus(t) - e_minus(t);
        place(t) := place(t) + 1;
      end loop;
      out_bit <= stored(place(t))(t);
      if e(t) <= 0 then
        e(t) := e(t) + e_plus(t);
      else
        e(t) := e(t) - e_minus(t);
        place(t) := place(t) + 1;
      end if;
      count := count + 1;
      if count = n_data then out_last <= '1'; else out_last <= '0'; end if;
    end;
  begin
    if rising_edge(clk) then
      assert bypass = '0' report "the bypass is not modelled" severity failure;
      if rst = '1' then
        phase <= idle;
      elsif phase = idle and cfg_valid = '1' then
        configure;
        phase <= taking;
      elsif phase = taking and in_valid = '1' then
        stored(count) := in_triple;
        count := count + 1;
        if count = x then
          count := 0;
          offer;
          phase <= giving;
        end if;
      elsif phase = giving and out_ready = '1' then
        if count = n_data then phase <= idle; else offer; end if;
      end if;
    end if;
  end process;
end;
