use super::super::gamma::reciprocal_series;
use super::*;
use crate::notation::formula::Notation;
use crate::support::Rng;

fn of(top: i64, bottom: i64) -> Constant {
    Constant::rational(&Rational::fraction(top, bottom))
}

fn sqrt(constant: &Constant) -> Constant {
    constant.power(&half())
}

fn text(constant: &Constant) -> String {
    Notation::Text.expression(&constant.written())
}

#[test]
fn forms_read_as_a_person_writes_them() {
    let [one, two, three, five] = [1, 2, 3, 5].map(Constant::from);
    let pi = Constant::pi();
    let gap = &(&two * &two.log()) - &one;
    let w = one.lambert_w();
    let symbol = Constant::symbol(of(-1, 3).disc);
    let cases = [
        (&sqrt(&of(27, 4)) / &sqrt(&pi), "3*sqrt(3)/(2*sqrt(Pi))"),
        (&one / &of(4, 1).log(), "1/(2*log(2))"),
        ((&two * &pi).power(&-half()), "1/sqrt(2*Pi)"),
        (&one / &sqrt(&of(48, 1)), "1/(4*sqrt(3))"),
        (&pi * &sqrt(&of(2, 3)), "Pi*sqrt(2/3)"),
        (&one / &gap, "1/(2*log(2) - 1)"),
        (&gap / &(&(&gap * &gap) * &gap), "1/(2*log(2) - 1)^2"),
        (sqrt(&(&gap * &gap)), "2*log(2) - 1"),
        (&one - &(-&one).exp(), "1 - exp(-1)"),
        (
            sqrt(&(&(&five.log() - &of(4, 1).log()) / &pi.scaled(&Rational::fraction(16, 5)))),
            "sqrt(5*log(5/4))/(4*sqrt(Pi))",
        ),
        (&two / &(&five - &sqrt(&five)), "(5 + sqrt(5))/10"),
        (sqrt(&(&three + &sqrt(&of(8, 1)))), "1 + sqrt(2)"),
        (&sqrt(&(&five + &sqrt(&five))) / &sqrt(&(&five - &sqrt(&five))), "(1 + sqrt(5))/2"),
        (&(&symbol * &pi) / &(&symbol + &symbol), "Pi/2"),
        (&symbol * &two, "-0.666666666666667"),
        (two.log().exp(), "2"),
        ((-&w).exp(), "lambertw(1)"),
        ((-&(-&one).exp()).lambert_w(), "-1"),
        ((&one - &(&one - &(-&one).exp())).log(), "-1"),
        ((&pi / &three).sin(), "sqrt(3)/2"),
        ((&(&pi * &three) / &(&five + &five)).sin(), "(1 + sqrt(5))/4"),
        ((0..3).map(|k| Constant::root_of_unity(k, 3)).sum(), "0"),
        (Constant::root_of_unity(1, 7).power(&7.into()), "1"),
        (sqrt(&of(-4, 1)), "2*I"),
        (of(-1, 1).log(), "Pi*I"),
        (Constant::zeta(4), "Pi^4/90"),
        (Constant::zeta(-1), "-1/12"),
        (&Constant::zeta(3) + &Constant::euler(), "Euler + zeta(3)"),
    ];
    assert_eq!(cases.each_ref().map(|(constant, _)| text(constant)), cases.each_ref().map(|(_, expected)| *expected));
    assert_eq!(
        Notation::Latex.expression(&(&Constant::zeta(3) / &pi).written()),
        "\\frac{\\zeta{\\left(3\\right)}}{\\pi}"
    );
}

#[test]
fn functions_have_their_known_digits() {
    let third = reciprocal_series(&of(-5, 3), 3);
    let cases = [
        (Constant::pi(), "3.14159265358979323846264338328"),
        (Constant::euler(), "0.577215664901532860606512090082"),
        (Constant::zeta(3), "1.20205690315959428539973816151"),
        (of(1, 1).lambert_w(), "0.567143290409783872999968662210"),
        (of(-1, 3).lambert_w(), "-0.619061286735945112152326994021"),
        (of(1000, 1).lambert_w(), "5.24960285240159622712605631970"),
        (third[0].clone(), "0.414757971008216920362611458248"),
        (third[2].clone(), "-2.41399578633087907605259259372"),
    ];
    for (constant, digits) in cases {
        assert_eq!(constant.disc().real().decimal(30), digits);
        assert!(constant.disc().accuracy() > 190, "{digits}");
    }
}

#[test]
fn the_reciprocal_of_gamma_is_exact_at_halves() {
    let series = |top, count| Vec::from_iter(reciprocal_series(&of(top, 2), count).iter().map(text));
    assert_eq!(series(0, 4), ["0", "1", "Euler", "(6*Euler^2 - Pi^2)/12"]);
    assert_eq!(series(-1, 1), ["-1/(2*sqrt(Pi))"]);
    assert_eq!(series(6, 2), ["1/2", "(2*Euler - 3)/4"]);
    for top in -5..6 {
        let rough = reciprocal_series(&Constant::numerical(of(top, 2).disc), 5);
        for (exact, rough) in reciprocal_series(&of(top, 2), 5).iter().zip(rough) {
            assert!((exact - &rough).vanishes() && rough.disc.error() < -150, "{top}");
        }
    }
}

#[test]
fn a_form_lies_in_its_disc() {
    let mut exact = 0;
    for seed in 0..150 {
        let rng = &mut Rng::new(seed);
        let mut values = vec![of(rng.range(1, 12), rng.range(1, 6)), of(rng.range(-9, -1), rng.range(1, 4))];
        values.push(if seed % 3 == 0 { Constant::root_of_unity(1, rng.range(3, 12)) } else { Constant::pi() });
        for _ in 0..10 {
            let (last, other) = (&values[values.len() - 1], &values[rng.below(values.len())]);
            let next = match rng.below(14) {
                0 | 1 => last + other,
                2 => other - last,
                3 | 4 => last * other,
                5 | 6 => other / last,
                7 | 8 => last.power(&Rational::fraction(rng.range(-3, 3), rng.range(1, 3))),
                9 => last.exp(),
                10 => last.log(),
                11 => last.sin(),
                12 => last.real_part().lambert_w(),
                _ => last + &last.real_part(),
            };
            if let Some(form) = &next.form {
                exact += usize::from(next.disc.accuracy() > 100);
                assert!(!form.value().is_apart_from(&next.disc), "{seed}: {}", text(&next));
                assert!(!evaluated(&next.written()).is_apart_from(&next.disc), "{seed}: {}", text(&next));
            }
            // A result that is 0, or unknown, would make all later ones so.
            values.push(if next.vanishes() { other.clone() } else { next });
        }
    }
    assert!(exact > 1000, "{exact}");
}

fn evaluated(expression: &Expression) -> Complex {
    let product = |parts: &[Expression]| parts.iter().fold(special::whole(1), |all, part| &all * &evaluated(part));
    match expression {
        Expression::Pi => special::PI.clone(),
        Expression::ImaginaryUnit => special::imaginary_unit(),
        Expression::Sum(parts) => parts.iter().map(evaluated).sum(),
        Expression::Product(number, above, below) => {
            &(&Complex::rational(number, PRECISION) * &product(above)) / &product(below)
        }
        Expression::Power(parts) => special::power(&evaluated(&parts[0]), parts[1].as_number().unwrap()),
        Expression::Call(function, arguments) => {
            let argument = &evaluated(&arguments[0]);
            match function {
                Function::Sqrt => special::power(argument, &half()),
                Function::Exp => argument.exp(),
                Function::Log => special::log(argument),
                Function::Sin => special::sin(argument),
                Function::Cos => special::cos(argument),
                Function::LambertW => special::lambert_w(argument),
                other => panic!("{other:?}"),
            }
        }
        other => panic!("{other:?}"),
    }
}
