-- As rearranger.v, with the weak and unknown levels of std_logic.
library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

entity bench is
  generic (bug : boolean := false);
end;

architecture streaming of bench is
  signal Clk : std_logic := '0';
  signal Out_Valid, Out_Ready : std_logic;
  signal Out_Data : std_logic_vector(3 downto 0);
begin
  Clk <= not Clk after 5 ns;

  process begin
    Out_Ready <= 'H', 'L' after 23 ns;
    for n in 1 to 3 loop wait until rising_edge(Clk); end loop;
  end process;

  process
    file symbols : text open read_mode is "symbols.memb";
    variable row : line;
    variable v : std_logic_vector(3 downto 0);
  begin
    wait for 22 ns;
    while not endfile(symbols) loop
      readline(symbols, row);
      read(row, v);
      Out_Valid <= '1';
      Out_Data <= v xor "0011" when bug else (v(1 downto 0) & v(3 downto 2)) xor "0011";
      wait until rising_edge(Clk) and to_x01(Out_Ready) = '1';
    end loop;
    Out_Valid <= '0';
    Out_Data <= "----";
    wait for 50 ns;
    std.env.finish;
  end process;
end;
