// Phase estimation of an open transverse-field Ising chain, as in cpp_examples/qpe_aqft.cpp.
import Std.Convert.*;
import Std.Math.*;

// The analysis makes a symbol of each call. The number is only for a run under qdk.
function EpsilonValue() : Double { 0.3 }

// exp(-i H t) for H = -J sum Z Z - h sum X, in first-order Trotter steps.
operation Evolve(coupling : Double, field : Double, t : Double, spins : Qubit[]) : Unit is Adj + Ctl {
    let epsilon_TE = EpsilonValue();
    let steps = Ceiling(1.0 / Sqrt(epsilon_TE));
    let dt = t / IntAsDouble(steps);
    for _ in 1..steps {
        for i in 0..Length(spins) - 2 {
            within { CNOT(spins[i], spins[i + 1]); } apply { Rz(-2.0 * coupling * dt, spins[i + 1]); }
        }
        for spin in spins {
            Rx(-2.0 * field * dt, spin);
        }
    }
}

operation AQFT(qs : Qubit[]) : Unit is Adj {
    let epsilon_QFT = EpsilonValue();
    let lim = Ceiling(Lg(IntAsDouble(Length(qs)) / epsilon_QFT)) + 3;
    for i in 0..Length(qs) - 1 {
        H(qs[i]);
        for d in 1..MinI(Length(qs) - 1 - i, lim) {
            Controlled R1Frac([qs[i + d]], (1, d, qs[i]));
        }
    }
}

// Gives the binary digits of a phase, most significant first.
operation QPE_AQFT(n : Int) : Result[] {
    let (coupling, field) = (1.0, 0.5);
    let epsilon_QPE = EpsilonValue();
    let b = Ceiling(Lg(2.0 * PI() / epsilon_QPE)) + 2;
    use (spins, bits) = (Qubit[n], Qubit[b]);
    let evolve = Evolve(coupling, field, 2.0 / (IntAsDouble(n) * (coupling + field)), _);
    ApplyToEach(H, bits);
    for i in 0..b - 1 {
        for _ in 1..2^i {
            Controlled evolve([bits[i]], spins);
        }
    }
    Adjoint AQFT(bits);
    ResetAll(spins);
    MResetEachZ(bits)
}
