// Times IT++'s max-log turbo decoder on the LLRs in a file.
// Arguments: K, iterations, the number of frames, a file of 3K + 12 doubles for each frame.
// Prints the CPU seconds that decoding took, and then each frame's decisions.

#include <ctime>
#include <fstream>
#include <iostream>
#include <itpp/itcomm.h>

int main(int, char** argv) {
    const int k = std::stoi(argv[1]), iterations = std::stoi(argv[2]), frames = std::stoi(argv[3]);
    const itpp::ivec generators = "013 015";
    itpp::Turbo_Codec codec;
    codec.set_parameters(generators, generators, 4, itpp::wcdma_turbo_interleaver_sequence(k),
                         iterations, "LOGMAX", 1.0, false);
    codec.set_scaling_factor(1.0);

    itpp::vec llrs((3 * k + 12) * frames);
    std::ifstream(argv[4], std::ios::binary)
        .read(reinterpret_cast<char*>(llrs._data()), llrs.size() * sizeof(double));
    itpp::bvec bits;
    const std::clock_t start = std::clock();
    codec.decode(llrs, bits);
    std::cout << double(std::clock() - start) / CLOCKS_PER_SEC << "\n";
    for (int n = 0; n < bits.size(); n++) std::cout << bits[n];
}
