// Adders of Takahashi, Tani and Kunihiro (arXiv:0910.2530), Gidney (arXiv:1709.06648), Draper
// (arXiv:quant-ph/0008033), and Draper, Kutin, Rains and Svore (arXiv:quant-ph/0406142).

// [private]

// ys has as many qubits as xs, or one more for the carry. The carries are never controlled.
operation AddWithNoWork(controls : Qubit[], xs : Qubit[], ys : Qubit[]) : Unit is Adj {
    let (n, carries) = (Length(xs), Length(ys) > Length(xs));
    if carries and n > 1 { Controlled CNOT(controls, (xs[n - 1], ys[n])); }
    within {
        for i in 1..n - 1 { CNOT(xs[i], ys[i]); }
        for i in n - 2..-1..1 { CNOT(xs[i], xs[i + 1]); }
    } apply {
        for i in 0..n - 2 { CCNOT(xs[i], ys[i], xs[i + 1]); }
        if carries { Controlled CCNOT(controls, (xs[n - 1], ys[n - 1], ys[n])); }
        for i in n - 1..-1..1 {
            Controlled CNOT(controls, (xs[i], ys[i]));
            CCNOT(xs[i - 1], ys[i - 1], xs[i]);
        }
    }
    Controlled CNOT(controls, (xs[0], ys[0]));
}
operation Carry(before : Qubit, x : Qubit, y : Qubit, after : Qubit) : Unit is Adj {
    CNOT(before, x);
    CNOT(before, y);
    AND(x, y, after);
    CNOT(before, after);
}
// Undoes Carry, and leaves the sum in y.
operation UncarryToSum(controls : Qubit[], before : Qubit, x : Qubit, y : Qubit, after : Qubit) : Unit is Adj {
    CNOT(before, after);
    Adjoint AND(x, y, after);
    Controlled CNOT(controls, (x, y));
    CNOT(before, x);
    CNOT(before, y);
}
// The same sizes as AddWithNoWork.
operation AddWithAnds(controls : Qubit[], xs : Qubit[], ys : Qubit[]) : Unit is Adj {
    let n = Length(xs);
    use carries = Qubit[n > 1 ? n | 0];
    within { if n > 1 { AND(xs[0], ys[0], carries[0]); } } apply {
        for i in 1..n - 2 { Carry(carries[i - 1], xs[i], ys[i], carries[i]); }
        if Length(ys) > n {
            if n > 1 { LastSum(controls, carries[n - 2], xs[n - 1], ys[n - 1], ys[n]); } else { LoneCarry(controls, xs[0], ys[0], ys[1]); }
        } elif n > 1 {
            within { CNOT(carries[n - 2], xs[n - 1]); } apply { Controlled CNOT(controls, (xs[n - 1], ys[n - 1])); }
        }
        for i in n - 2..-1..1 { UncarryToSum(controls, carries[i - 1], xs[i], ys[i], carries[i]); }
    }
    Controlled CNOT(controls, (xs[0], ys[0]));
}
operation LastSum(controls : Qubit[], before : Qubit, x : Qubit, y : Qubit, top : Qubit) : Unit is Adj {
    if IsEmpty(controls) {
        within { CNOT(before, x); } apply {
            CNOT(before, y);
            CCNOT(x, y, top);
            CNOT(before, top);
        }
        CNOT(x, y);
    } else {
        use carry = Qubit();
        Carry(before, x, y, carry);
        Controlled CNOT(controls, (carry, top));
        UncarryToSum(controls, before, x, y, carry);
    }
}
operation LoneCarry(controls : Qubit[], x : Qubit, y : Qubit, top : Qubit) : Unit is Adj {
    if IsEmpty(controls) {
        CCNOT(x, y, top);
    } else {
        Precondition(Length(controls) == 1);
        use carry = Qubit();
        // qdk counts an AND, which is right only where the top qubit is 0.
        within { AND(x, y, carry); } apply { if Wired() { CCNOT(controls[0], carry, top); } else { AND(controls[0], carry, top); } }
    }
}
// Pads xs with zeros, and hands the adder its controls.
operation AddPadded(adder : (Qubit[], Qubit[], Qubit[]) => Unit, xs : Qubit[], ys : Qubit[]) : Unit is Adj + Ctl {
    body ... { Controlled AddPadded([], (adder, xs, ys)); }
    controlled (controls, ...) {
        Precondition(Length(ys) >= Length(xs) and Length(xs) > 0);
        use zeros = Qubit[MaxI(Length(ys) - Length(xs) - 1, 0)];
        adder(controls, xs + zeros, ys);
    }
}

// The carries of a tree over `bits`, whose item i > 0 generates one where ps[i - 1] would pass one on.
// Level t of `nodes` says which blocks of 2^t items, but for the first, pass a carry on.
operation CarryTree(bits : Qubit[], ps : Qubit[], nodes : Qubit[]) : Unit is Adj {
    let (n, all) = (Length(bits), ps + nodes);
    let levels = BitSizeI(n) - 1;
    let passes = (t, block) -> all[Fold((sum, lower) -> sum + (n >>> lower) - 1, block - 1, RangeAsIntArray(0..t - 1))];
    within {
        for t in 1..levels {
            for m in 1..(n >>> t) - 1 { AND(passes(t - 1, 2 * m), passes(t - 1, 2 * m + 1), passes(t, m)); }
        }
    } apply {
        for t in 0..levels - 1 {
            for m in 1..2..(n >>> t) - 1 { CCNOT(bits[(m <<< t) - 1], passes(t, m), bits[((m + 1) <<< t) - 1]); }
        }
        for t in levels - 1..-1..0 {
            for m in 2..2..(n >>> t) - 1 { CCNOT(bits[(m <<< t) - 1], passes(t, m), bits[((m + 1) <<< t) - 1]); }
        }
    }
}

// Applies op if whether xs > ys is as wanted. That is when xs and the complement of ys overflow.
operation IfGreater<'T>(wanted : Bool, op : 'T => Unit, xs : Qubit[], ys : Qubit[], target : 'T) : Unit is Adj + Ctl {
    Precondition(Length(xs) == Length(ys) and Length(xs) > 0);
    use carries = Qubit[Length(xs)];
    within {
        if Wired() { FlipZeros(0L, ys); }
        AND(xs[0], ys[0], carries[0]);
        for i in 1..Length(xs) - 1 { Carry(carries[i - 1], xs[i], ys[i], carries[i]); }
        if not wanted { X(Tail(carries)); }
    } apply {
        Controlled op([Tail(carries)], target);
    }
}
// Applies op if whether xs >= least is as wanted. Each bit above the lowest one of `least` is an AND or an OR.
operation IfAtLeast<'T>(wanted : Bool, op : 'T => Unit, least : BigInt, xs : Qubit[], target : 'T) : Unit is Adj + Ctl {
    Precondition(least >= 0L);
    if least <= 0L or BitSizeL(least) > Length(xs) {
        if (least <= 0L) == wanted { op(target); }
    } else {
        let lowest = TrailingZeroCountL(least);
        use chain = Qubit[Length(xs) - lowest - 1];
        let sofar = [xs[lowest]] + chain;
        within {
            for i in IndexRange(chain) {
                let (a, b) = (sofar[i], xs[lowest + 1 + i]);
                if Wired() and not BitL(least, lowest + 1 + i) {
                    within { X(a); X(b); } apply { AND(a, b, chain[i]); }
                    X(chain[i]);
                } else {
                    AND(a, b, chain[i]);
                }
            }
            if not wanted { X(Tail(sofar)); }
        } apply {
            Controlled op([Tail(sofar)], target);
        }
    }
}

// [Std.Arithmetic]

operation MAJ(x : Qubit, y : Qubit, z : Qubit) : Unit is Adj + Ctl {
    CNOT(z, y);
    CNOT(z, x);
    CCNOT(y, x, z);
}
operation ReflectAboutInteger(number : Int, qs : Qubit[]) : Unit is Adj + Ctl {
    Precondition(Fits(number, Length(qs)));
    within { if Wired() { FlipZeros(IntAsBigInt(number), qs); } } apply { Controlled UnderOne(Most(qs), (Z, Tail(qs))); }
}

operation IncByLE(xs : Qubit[], ys : Qubit[]) : Unit is Adj + Ctl { RippleCarryTTKIncByLE(xs, ys); }
operation RippleCarryTTKIncByLE(xs : Qubit[], ys : Qubit[]) : Unit is Adj + Ctl { AddPadded(AddWithNoWork, xs, ys); }
operation RippleCarryCGIncByLE(xs : Qubit[], ys : Qubit[]) : Unit is Adj + Ctl { AddPadded(AddWithAnds, xs, ys); }
operation FourierTDIncByLE(xs : Qubit[], ys : Qubit[]) : Unit is Adj + Ctl {
    within { ApplyQFT(ys); } apply {
        for i in IndexRange(xs) {
            for j in i..Length(ys) - 1 { Controlled R1Frac([xs[i]], (1, j - i, ys[j])); }
        }
    }
}
operation IncByLEUsingAddLE(
    forward : (Qubit[], Qubit[], Qubit[]) => Unit, backward : (Qubit[], Qubit[], Qubit[]) => Unit, xs : Qubit[], ys : Qubit[]
    ) : Unit is Adj + Ctl {
    body ... { Controlled IncByLEUsingAddLE([], (forward, backward, xs, ys)); }
    controlled (controls, ...) {
        Precondition(Length(xs) == Length(ys));
        use sum = Qubit[Length(xs)];
        forward(xs, ys, sum);
        for i in IndexRange(sum) {
            Controlled SWAP(controls, (ys[i], sum[i]));
            Controlled ApplyToEachCA(controls, (X, [ys[i], sum[i]]));
        }
        Adjoint backward(xs, ys, sum);
        Controlled ApplyToEachCA(controls, (X, ys));
    }
    // It subtracts by adding to the complement, so `forward` still computes and `backward` still erases.
    adjoint ... { Controlled Adjoint IncByLEUsingAddLE([], (forward, backward, xs, ys)); }
    controlled adjoint (controls, ...) {
        within { ApplyToEachA(X, ys); } apply { Controlled IncByLEUsingAddLE(controls, (forward, backward, xs, ys)); }
    }
}
operation IncByI(number : Int, ys : Qubit[]) : Unit is Adj + Ctl { IncByIUsingIncByLE(IncByLE, number, ys); }
operation IncByL(number : BigInt, ys : Qubit[]) : Unit is Adj + Ctl { IncByLUsingIncByLE(IncByLE, number, ys); }
operation IncByIUsingIncByLE(adder : (Qubit[], Qubit[]) => Unit, number : Int, ys : Qubit[]) : Unit is Adj + Ctl {
    Precondition(Length(ys) > 0 and Fits(number, Length(ys)));
    if number != 0 {
        let skipped = TrailingZeroCountI(number);
        use xs = Qubit[Length(ys) - skipped];
        within { if Wired() { ApplyXorInPlace(number >>> skipped, xs); } } apply { adder(xs, ys[skipped...]); }
    }
}
operation IncByLUsingIncByLE(adder : (Qubit[], Qubit[]) => Unit, number : BigInt, ys : Qubit[]) : Unit is Adj + Ctl {
    Precondition(Length(ys) > 0 and number >= 0L and BitSizeL(number) <= Length(ys));
    if number != 0L {
        let skipped = TrailingZeroCountL(number);
        use xs = Qubit[Length(ys) - skipped];
        within { if Wired() { ApplyXorInPlaceL(number >>> skipped, xs); } } apply { adder(xs, ys[skipped...]); }
    }
}

operation AddLE(xs : Qubit[], ys : Qubit[], zs : Qubit[]) : Unit is Adj { RippleCarryCGAddLE(xs, ys, zs); }
operation RippleCarryCGAddLE(xs : Qubit[], ys : Qubit[], zs : Qubit[]) : Unit is Adj {
    let n = Length(xs);
    Precondition(Length(ys) == n and Length(zs) >= n and n > 0);
    for i in 0..MinI(n, Length(zs) - 1) - 1 {
        Carry(zs[i], xs[i], ys[i], zs[i + 1]);
        CNOT(zs[i], xs[i]);
        CNOT(zs[i], ys[i]);
    }
    for i in 0..n - 1 {
        CNOT(xs[i], zs[i]);
        CNOT(ys[i], zs[i]);
    }
}
// The rounds of the tree of carries are as long as the paper gives them, with a leaf for the carry in.
operation LookAheadDKRSAddLE(xs : Qubit[], ys : Qubit[], zs : Qubit[]) : Unit is Adj {
    Precondition(Length(ys) == Length(xs) and Length(xs) > 0 and Length(zs) >= Length(xs));
    let n = MinI(Length(xs), Length(zs) - 1);
    for i in 0..n - 1 { AND(xs[i], ys[i], zs[i + 1]); }
    within { for i in 0..n - 1 { CNOT(xs[i], ys[i]); } } apply {
        if n > 0 {
            let (generates, levels) = (n + 1 - HammingWeightI(n + 1), BitSizeI(n + 1) - 1);
            use propagates = Qubit[generates - levels];
            if Wired() {
                CarryTree(zs[...n], ys[...n - 1], propagates);
            } else {
                within { for node in propagates { AND(ys[0], ys[1], node); } } apply {
                    for _ in 1..generates + n - levels { CCNOT(zs[0], ys[0], zs[1]); }
                }
            }
        }
        for i in 0..n - 1 { CNOT(ys[i], zs[i]); }
    }
    if Length(xs) > n {
        CNOT(xs[n], zs[n]);
        CNOT(ys[n], zs[n]);
    }
}

operation ApplyIfEqualLE<'T>(op : 'T => Unit, xs : Qubit[], ys : Qubit[], target : 'T) : Unit is Adj + Ctl {
    Precondition(Length(xs) == Length(ys));
    within { for i in IndexRange(xs) { CNOT(xs[i], ys[i]); X(ys[i]); } } apply { Controlled UnderOne(ys, (op, target)); }
}
operation ApplyIfLessLE<'T>(op : 'T => Unit, xs : Qubit[], ys : Qubit[], target : 'T) : Unit is Adj + Ctl {
    IfGreater(true, op, ys, xs, target);
}
operation ApplyIfLessOrEqualLE<'T>(op : 'T => Unit, xs : Qubit[], ys : Qubit[], target : 'T) : Unit is Adj + Ctl {
    IfGreater(false, op, xs, ys, target);
}
operation ApplyIfGreaterLE<'T>(op : 'T => Unit, xs : Qubit[], ys : Qubit[], target : 'T) : Unit is Adj + Ctl {
    IfGreater(true, op, xs, ys, target);
}
operation ApplyIfGreaterOrEqualLE<'T>(op : 'T => Unit, xs : Qubit[], ys : Qubit[], target : 'T) : Unit is Adj + Ctl {
    IfGreater(false, op, ys, xs, target);
}
operation ApplyIfEqualL<'T>(op : 'T => Unit, number : BigInt, xs : Qubit[], target : 'T) : Unit is Adj + Ctl {
    Precondition(number >= 0L);
    if BitSizeL(number) <= Length(xs) {
        within { if Wired() { FlipZeros(number, xs); } } apply { Controlled UnderOne(xs, (op, target)); }
    }
}
operation ApplyIfLessL<'T>(op : 'T => Unit, number : BigInt, xs : Qubit[], target : 'T) : Unit is Adj + Ctl {
    IfAtLeast(true, op, number + 1L, xs, target);
}
operation ApplyIfLessOrEqualL<'T>(op : 'T => Unit, number : BigInt, xs : Qubit[], target : 'T) : Unit is Adj + Ctl {
    IfAtLeast(true, op, number, xs, target);
}
operation ApplyIfGreaterL<'T>(op : 'T => Unit, number : BigInt, xs : Qubit[], target : 'T) : Unit is Adj + Ctl {
    IfAtLeast(false, op, number, xs, target);
}
operation ApplyIfGreaterOrEqualL<'T>(op : 'T => Unit, number : BigInt, xs : Qubit[], target : 'T) : Unit is Adj + Ctl {
    IfAtLeast(false, op, number + 1L, xs, target);
}
