// [Std.Math]

function PI() : Double { 3.141592653589793 }
function E() : Double { 2.718281828459045 }
function LogOf2() : Double { Log(2.0) }
function Lg(x : Double) : Double { body intrinsic; }
function Log(x : Double) : Double { body intrinsic; }
function Log10(x : Double) : Double { body intrinsic; }
function Sqrt(x : Double) : Double { body intrinsic; }
function Sin(x : Double) : Double { body intrinsic; }
function Cos(x : Double) : Double { body intrinsic; }
function Tan(x : Double) : Double { body intrinsic; }
function Sinh(x : Double) : Double { body intrinsic; }
function Cosh(x : Double) : Double { body intrinsic; }
function Tanh(x : Double) : Double { body intrinsic; }
function ArcSin(x : Double) : Double { body intrinsic; }
function ArcCos(x : Double) : Double { body intrinsic; }
function ArcTan(x : Double) : Double { body intrinsic; }
function ArcTan2(y : Double, x : Double) : Double { body intrinsic; }
function Ceiling(x : Double) : Int { body intrinsic; }
function Floor(x : Double) : Int { body intrinsic; }
function Round(x : Double) : Int { x < 0.0 ? Floor(x + 0.5) | Ceiling(x - 0.5) }
function Truncate(x : Double) : Int { body intrinsic; }
function BitSizeI(n : Int) : Int { body intrinsic; }
function HammingWeightI(n : Int) : Int { body intrinsic; }
function BitSizeL(n : BigInt) : Int { body intrinsic; }
function MinI(a : Int, b : Int) : Int { a < b ? a | b }
function MaxI(a : Int, b : Int) : Int { a < b ? b | a }
function MinD(a : Double, b : Double) : Double { a < b ? a | b }
function MaxD(a : Double, b : Double) : Double { a < b ? b | a }
function Min(values : Int[]) : Int { Fold(MinI, values[0], values) }
function Max(values : Int[]) : Int { Fold(MaxI, values[0], values) }
function AbsI(n : Int) : Int { MaxI(n, -n) }
function AbsD(x : Double) : Double { MaxD(x, -x) }
function SignI(n : Int) : Int { n > 0 ? 1 | n < 0 ? -1 | 0 }
function ModulusI(n : Int, modulus : Int) : Int {
    Precondition(modulus > 0);
    let rest = n % modulus;
    rest < 0 ? rest + modulus | rest
}
function FactorialI(n : Int) : Int {
    Precondition(n >= 0 and n <= 20);
    n < 2 ? 1 | n * FactorialI(n - 1)
}
function GreatestCommonDivisorI(a : Int, b : Int) : Int { b == 0 ? AbsI(a) | GreatestCommonDivisorI(b, a % b) }
function IsCoprimeI(a : Int, b : Int) : Bool { GreatestCommonDivisorI(a, b) == 1 }
function ExpModI(base : Int, power : Int, modulus : Int) : Int {
    if power == 0 { return 1 % modulus; }
    let half = ExpModI(base, power / 2, modulus);
    half * half % modulus * (power % 2 == 1 ? base % modulus | 1) % modulus
}
// Its products outgrow an Int long before its result does.
function InverseModI(a : Int, modulus : Int) : Int {
    let rest = ModulusI(a, modulus);
    if rest <= 1 { return rest; }
    BigIntAsInt((1L + IntAsBigInt(modulus) * IntAsBigInt(rest - InverseModI(modulus, rest))) / IntAsBigInt(rest))
}
function DivRemI(a : Int, b : Int) : (Int, Int) { (a / b, a % b) }
function TrailingZeroCountI(n : Int) : Int { body intrinsic; }
function ExtendedGreatestCommonDivisorI(a : Int, b : Int) : (Int, Int) {
    let (u, v) = ExtendedGreatestCommonDivisorL(IntAsBigInt(a), IntAsBigInt(b));
    (BigIntAsInt(u), BigIntAsInt(v))
}
function ContinuedFractionConvergentI(fraction : (Int, Int), most : Int) : (Int, Int) {
    let (top, bottom) = fraction;
    let (p, q) = ContinuedFractionConvergentL((IntAsBigInt(top), IntAsBigInt(bottom)), IntAsBigInt(most));
    (BigIntAsInt(p), BigIntAsInt(q))
}
function Binom(n : Int, k : Int) : Int {
    mutable ways = 1L;
    for i in 1..k { set ways = ways * IntAsBigInt(n - k + i) / IntAsBigInt(i); }
    BigIntAsInt(ways)
}

function SignL(n : BigInt) : Int { n > 0L ? 1 | n < 0L ? -1 | 0 }
function MinL(a : BigInt, b : BigInt) : BigInt { a < b ? a | b }
function MaxL(a : BigInt, b : BigInt) : BigInt { a < b ? b | a }
function AbsL(n : BigInt) : BigInt { MaxL(n, -n) }
function DivRemL(a : BigInt, b : BigInt) : (BigInt, BigInt) { (a / b, a % b) }
function TrailingZeroCountL(n : BigInt) : Int { body intrinsic; }
function ModulusL(n : BigInt, modulus : BigInt) : BigInt {
    Precondition(modulus > 0L);
    (n % modulus + modulus) % modulus
}
function FactorialL(n : Int) : BigInt {
    Precondition(n >= 0);
    mutable product = 1L;
    for k in 2..n { set product *= IntAsBigInt(k); }
    product
}
function GreatestCommonDivisorL(a : BigInt, b : BigInt) : BigInt {
    mutable (large, small) = (AbsL(a), AbsL(b));
    while small != 0L { set (large, small) = (small, large % small); }
    large
}
function IsCoprimeL(a : BigInt, b : BigInt) : Bool { GreatestCommonDivisorL(a, b) == 1L }
function ExtendedGreatestCommonDivisorL(a : BigInt, b : BigInt) : (BigInt, BigInt) {
    mutable (large, u, v, small, x, y) = (AbsL(a), 1L, 0L, AbsL(b), 0L, 1L);
    while small != 0L {
        let times = large / small;
        set (large, u, v, small, x, y) = (small, x, y, large % small, u - times * x, v - times * y);
    }
    (u * IntAsBigInt(SignL(a)), v * IntAsBigInt(SignL(b)))
}
function InverseModL(a : BigInt, modulus : BigInt) : BigInt {
    let (u, v) = ExtendedGreatestCommonDivisorL(a, modulus);
    Precondition(u * a + v * modulus == 1L);
    ModulusL(u, modulus)
}
function ExpModL(base : BigInt, power : BigInt, modulus : BigInt) : BigInt {
    Precondition(base > 0L and power >= 0L and modulus > 0L);
    mutable (result, square) = (1L % modulus, base % modulus);
    for i in 0..BitSizeL(power) - 1 {
        if BitL(power, i) { set result = result * square % modulus; }
        set square = square * square % modulus;
    }
    result
}
// The signs are those that qdk gives: they alternate, and each part has that of the other.
function ContinuedFractionConvergentL(fraction : (BigInt, BigInt), most : BigInt) : (BigInt, BigInt) {
    Precondition(most > 0L);
    let (top, bottom) = fraction;
    mutable (large, small, p, q, lastP, lastQ) = (AbsL(top), AbsL(bottom), 1L, 0L, 0L, 1L);
    mutable sign = -1;
    while small != 0L and large / small * q + lastQ <= most {
        let times = large / small;
        set (large, small, p, q, lastP, lastQ) = (small, large % small, times * p + lastP, times * q + lastQ, p, q);
        set sign = -sign;
    }
    (p * IntAsBigInt(sign * SignL(bottom)), q * IntAsBigInt(sign * SignL(top)))
}

function IsNaN(x : Double) : Bool { x != x }
function IsInfinite(x : Double) : Bool { body intrinsic; }
function SignD(x : Double) : Int { x > 0.0 ? 1 | x < 0.0 ? -1 | 0 }
function RoundHalfAwayFromZero(x : Double) : Int { x < 0.0 ? -Truncate(0.5 - x) | Truncate(x + 0.5) }
function ArcCosh(x : Double) : Double { Log(x + Sqrt(x * x - 1.0)) }
function ArcSinh(x : Double) : Double { Log(x + Sqrt(x * x + 1.0)) }
function ArcTanh(x : Double) : Double { Log((1.0 + x) / (1.0 - x)) / 2.0 }
// As in qdk, a number below `least` stays at or below it.
function RealMod(x : Double, modulus : Double, least : Double) : Double {
    x - modulus * IntAsDouble(Truncate((x - least) / modulus))
}
function ApproximateFactorial(n : Int) : Double {
    Precondition(n >= 0 and n <= 169);
    if n <= 20 { return IntAsDouble(FactorialI(n)); }
    let x = IntAsDouble(n);
    Sqrt(2.0 * PI() * x) * (x / E())^x * E()^(1.0 / (12.0 * x) - 1.0 / (360.0 * x^3.0))
}
function LogFactorialD(n : Int) : Double {
    mutable sum = 0.0;
    for k in 2..n { set sum += Log(IntAsDouble(k)); }
    sum
}
function LogGammaD(x : Double) : Double { body intrinsic; }
function SquaredNorm(xs : Double[]) : Double { Fold((sum, x) -> sum + x * x, 0.0, xs) }
function PNorm(p : Double, xs : Double[]) : Double {
    Precondition(p >= 1.0);
    Fold((sum, x) -> sum + AbsD(x)^p, 0.0, xs)^(1.0 / p)
}
function PNormalized(p : Double, xs : Double[]) : Double[] {
    let norm = PNorm(p, xs);
    Mapped(x -> norm == 0.0 ? x | x / norm, xs)
}
function SmallestFixedPoint(whole : Int, fractional : Int) : Double { -2.0^IntAsDouble(whole - 1) }
function LargestFixedPoint(whole : Int, fractional : Int) : Double {
    2.0^IntAsDouble(whole - 1) - 2.0^IntAsDouble(-fractional)
}
