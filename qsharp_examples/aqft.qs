// The approximate quantum Fourier transform, as in cpp_examples/aqft.cpp.
import Std.Convert.IntAsDouble;
import Std.Math.*;

// The analysis makes a symbol of each call. The number is only for a run under qdk.
function EpsilonValue() : Double { 1e-3 }

operation AQFT(qs : Qubit[]) : Unit is Adj + Ctl {
    let n = Length(qs);
    let epsilon_QFT = EpsilonValue();
    let lim = Ceiling(Lg(IntAsDouble(n) / epsilon_QFT)) + 3;
    for i in 0..n - 1 {
        H(qs[i]);
        for d in 1..MinI(n - 1 - i, lim) {
            Controlled R1Frac([qs[i + d]], (1, d, qs[i]));
        }
    }
}
