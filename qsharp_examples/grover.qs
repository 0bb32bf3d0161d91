// Grover's search among 2^n items, for the one whose bits alternate.
import Std.Arrays.*;
import Std.Convert.IntAsDouble;
import Std.Math.*;

operation FlipAllOnes(qs : Qubit[]) : Unit is Adj {
    Controlled Z(Most(qs), Tail(qs));
}

operation MarkAlternating(qs : Qubit[]) : Unit is Adj {
    within { ApplyToEachA(X, qs[...2...]); } apply { FlipAllOnes(qs); }
}

operation ReflectAboutUniform(qs : Qubit[]) : Unit is Adj {
    within {
        ApplyToEachA(H, qs);
        ApplyToEachA(X, qs);
    } apply {
        FlipAllOnes(qs);
    }
}

operation Search(n : Int, oracle : Qubit[] => Unit) : Result[] {
    let rounds = Floor(PI() / 4.0 * Sqrt(2.0^IntAsDouble(n)));
    use qs = Qubit[n];
    ApplyToEach(H, qs);
    for _ in 1..rounds {
        oracle(qs);
        ReflectAboutUniform(qs);
    }
    MResetEachZ(qs)
}

operation Grover(n : Int) : Result[] {
    Search(n, MarkAlternating)
}
