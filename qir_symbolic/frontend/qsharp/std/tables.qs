// Unary iteration after Babbush and others (arXiv:1805.03662), and its measured inverse after Berry
// and others (arXiv:1902.02134).

// [private]

function AddressBits(rows : Int) : Int { BitSizeI(rows - 1) }
operation Erase(q : Qubit, mend : Unit => Unit) : Unit { body intrinsic; }

// Writes the addressed row where the one control, if there is one, is 1.
operation WriteRows(on : Qubit[], rows : Bool[][], address : Qubit[], word : Qubit[]) : Unit {
    let (count, bits) = (Length(rows), AddressBits(Length(rows)));
    if Wired() and count > 1 {
        let (top, low, high) = (address[bits - 1], rows[...2^(bits - 1) - 1], rows[2^(bits - 1)...]);
        use branch = Qubit[Length(on)];
        if IsEmpty(on) {
            within { X(top); } apply { WriteRows([top], low, address, word); }
            WriteRows([top], high, address, word);
        } else {
            within { X(top); } apply { AND(on[0], top, branch[0]); }
            WriteRows(branch, low, address, word);
            CNOT(on[0], branch[0]);
            WriteRows(branch, high, address, word);
            Adjoint AND(on[0], top, branch[0]);
        }
    } elif Wired() {
        Controlled ApplyPauliFromBitString(on, (PauliX, true, rows[0], word));
    } elif count + Length(on) > 1 {
        use path = Qubit[bits - 1 + Length(on)];
        for _ in 1..count - 2 + Length(on) { within { AND(address[0], address[0], path[0]); } apply { CNOT(path[0], path[0]); } }
        for row in rows {
            for i in IndexRange(word) { if row[i] { CNOT(word[0], word[i]); } }
        }
    }
}
// The row that WriteRows reaches, also from an address past the last.
function RowAt(count : Int, address : Int) : Int {
    if count == 1 { return 0; }
    let half = 2^(AddressBits(count) - 1);
    (address &&& half) == 0 ? address % half | half + RowAt(count - half, address)
}
// A column of the table as a sum of products of address bits: which products are in it.
function Products(rows : Bool[][], column : Int, bits : Int) : Bool[] {
    mutable terms = MappedOverRange(address -> rows[RowAt(Length(rows), address)][column], 0..2^bits - 1);
    for bit in 0..bits - 1 {
        for i in IndexRange(terms) { if Bit(i, bit) { set terms w/= i <- terms[i] != terms[i - 2^bit]; } }
    }
    terms
}
// The qubit that holds the product of the bits in a mask that is not 0.
function ProductAt(bits : Qubit[], work : Qubit[], mask : Int) : Qubit {
    HammingWeightI(mask) == 1 ? bits[BitSizeI(mask) - 1] | work[mask - BitSizeI(mask) - 1]
}
operation MultiplyAll(bits : Qubit[], work : Qubit[]) : Unit is Adj {
    for mask in 3..2^Length(bits) - 1 {
        let rest = mask &&& (mask - 1);
        if rest != 0 { AND(ProductAt(bits, work, rest), ProductAt(bits, work, mask - rest), ProductAt(bits, work, mask)); }
    }
}
// Measures the word, and mends the phases from all the products of each half of the address.
operation EraseRows(rows : Bool[][], address : Qubit[], word : Qubit[]) : Unit {
    let bits = AddressBits(Length(rows));
    let (low, high) = (bits / 2, bits - bits / 2);
    use (lows, highs) = (Qubit[2^low - low - 1], Qubit[2^high - high - 1]);
    if Wired() {
        let (first, second) = (address[...low - 1], address[low..bits - 1]);
        within { MultiplyAll(first, lows); MultiplyAll(second, highs); } apply {
            for i in IndexRange(word) {
                Erase(word[i], () => for term in Where(used -> used, Products(rows, i, bits)) {
                    let (a, b) = (term % 2^low, term >>> low);
                    let factors = (a > 0 ? [ProductAt(first, lows, a)] | []) + (b > 0 ? [ProductAt(second, highs, b)] | []);
                    if term > 0 { Controlled Z(Most(factors), Tail(factors)); }
                });
            }
        }
    } else {
        let reads = ForEach(MResetX, word);
        within { for product in lows + highs { AND(address[0], address[0], product); } } apply {
            for _ in 1..(2^low - 1) * (2^high - 1) * Length(word) { if DontCare(true) { CZ(word[0], word[0]); } }
        }
    }
}

// [Std.TableLookup]

operation Select(rows : Bool[][], address : Qubit[], word : Qubit[]) : Unit is Adj + Ctl {
    body ... { Controlled Select([], (rows, address, word)); }
    adjoint ... { if Length(rows) > 1 { EraseRows(rows, address, word); } else { Select(rows, address, word); } }
    controlled (controls, ...) {
        Precondition(Length(rows) > 0 and AddressBits(Length(rows)) <= Length(address));
        Precondition(All(row -> Length(row) == Length(word), rows));
        use joints = Qubit[MaxI(Length(controls) - 1, 0)];
        let queue = controls + joints;
        within { for i in IndexRange(joints) { AND(queue[2 * i], queue[2 * i + 1], joints[i]); } } apply {
            WriteRows(queue[2 * Length(joints)...], rows, address, word);
        }
    }
    controlled adjoint (controls, ...) { Controlled Select(controls, (rows, address, word)); }
}
