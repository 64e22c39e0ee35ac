//! `hilbert`, `--ideal` and `saturate --exact`.

mod common;

use common::{numbers, peer, pipe, reference, run, shared};
use ideal_regression::{IdealFamily, Polynomials, ProofOptions, Resources, Verdict, hilbert, saturate_exact};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

#[test]
fn values_over_q_are_exact_whatever_the_primes_say() {
    let values = |text: &str| pipe("hilbert - --up-to 3 --json", text).json()["hilbert"].clone();
    assert_eq!(values("x + y, x + (1 + 251*241*239)*y"), json!([1, 0, 0, 0]));
    assert_eq!(values("x/251 + y, x + 251*y"), json!([1, 1, 1, 1]));
    assert_eq!(values("x^2, y^2, (x + y)^2"), json!([1, 2, 0, 0]));
    assert_eq!(values("x,y\n2\nx^2, y^2, (x + y)^2"), json!([1, 2, 1, 0]));
    assert_eq!(values("x,y\n2147483647\nx + y, x + 2147483648*y"), json!([1, 1, 1, 1]));
    assert_eq!(values("variables x, y\n0"), json!([1, 2, 3, 4]));
    pipe("hilbert - --up-to 3", "x^2\nx*y + z")
        .fails(2, "line 2, column 1: this polynomial is not homogeneous; homogenise");
}

#[test]
fn a_finished_basis_gives_any_degree_at_once() {
    let found = pipe(
        "hilbert - --up-to 1000 --json",
        "variables a,b,c,d,e,f,g,h,i,j,x,y,z,w\nx*z - y^2, y*w - z^2, x*w - y*z, a,b,c,d,e,f,g,h,i,j",
    );
    assert_eq!(found.json()["hilbert"][1000], 3001);
}

#[test]
fn an_exact_saturation_looks_past_degrees_that_agree() {
    // The input is saturated in degrees 1 to 4, and x appears only from degree 9.
    let found = pipe("saturate - --exact --json", "x^2, x*y^5, x*z^5").json();
    assert_eq!((&found["generators"], &found["N"], &found["gaps"]), (&json!(["x"]), &json!(10), &json!([])));
    let by = pipe("saturate - --exact --by y*z --json", "2*x*y*z - 3*y^2*z").json();
    assert_eq!((&by["generators"], &by["N"]), (&json!(["x - 3/2*y"]), &json!(null)));
    assert_eq!(pipe("saturate - --exact --json", "x^2, y^3").json()["generators"], json!(["1"]));
    pipe("saturate - --exact --by q", "x*y").fails(2, "not among the declared");
}

#[test]
fn a_general_ideal_is_proved_or_left_unsettled() {
    let case = |flags: &str| run(&format!("case --ideal examples/twisted-cubic.txt {flags} --json"));
    let proved = case("--m 6 --cubics").json();
    assert_eq!(
        json!([proved["D"], proved["d"], proved["verdict"], proved["hilbert"], proved["N"]]),
        json!([4, 2, "proved", [0, 0, 3, 4, 0], 4])
    );
    assert_eq!(case("--m 2 --cubics --field rational").json()["verdict"], "proved");
    let open = case("--m 3 --cubics");
    assert!(open.status == 3 && open.stdout.contains("\"unsettled\""), "{}", open.stdout);
    case("--m 3 --degree 1").fails(2, "at least 2");
    // For a linear s the Cramer bound applies.
    assert_eq!(pipe("case --ideal - --m 2 --quadrics --json", "x + y + z").json()["verdict"], "refuted");
    // s has two generators over Q, and one modulo 251.
    assert_eq!(pipe("case --ideal - --m 1 --quadrics --json", "x^2, x^2 + 251*y^2").json()["hilbert"][2], 1);
    let bound = pipe("degree --ideal - --degrees 3x2,5x2 --json", "variables x, y, z\nx^2 + y*z").json();
    assert_eq!(json!([bound["N"], bound["bound"], bound["status"]]), json!([5, 4, "upper-bound"]));
}

#[test]
fn general_families_agree_with_the_papers_algorithms() {
    let options = ProofOptions::default();
    for ideal in ["x*z - y^2, y*w - z^2, x*w - y*z", "x*z, x*w, y*z, y*w", "x^2, x*y, z^3", "x*y + z^2, x"] {
        for (degree, count) in (3..=4).flat_map(|degree| (1..=7).map(move |count| (degree, count))) {
            let family =
                IdealFamily::new(&Polynomials::parse(ideal).unwrap(), [(degree, count)], &options.resources).unwrap();
            let case = family.decide(&options).unwrap();
            for (k, b) in case.hilbert.iter().enumerate().take(9) {
                assert_eq!(
                    *b,
                    family.check_conjecture(k, &options).unwrap() as i64,
                    "{ideal}: {count} of degree {degree}"
                );
            }
            assert_eq!(case.verdict == Verdict::Proved, case.first_difference.is_none());
            assert!(case.degree.is_none() || case.degree == family.find_degree(&options).unwrap());
        }
    }
}

fn random_form(rng: &mut ChaCha8Rng, variables: usize, degree: usize, terms: usize) -> String {
    let mut term = |_| {
        let factors: Vec<String> = (0..degree).map(|_| format!("x{}", rng.random_range(1..=variables))).collect();
        format!("({})*{}", [-3, -2, -1, 1, 1, 2, 5][rng.random_range(0..7)], factors.join("*"))
    };
    (0..terms).map(&mut term).collect::<Vec<_>>().join("+")
}

#[test]
#[ignore = "needs Singular"]
fn singular_agrees_on_hilbert_functions_and_saturations() {
    const IDEALS: usize = 360;
    let (rng, resources) = (&mut ChaCha8Rng::seed_from_u64(9), Resources::default());
    let (mut script, mut grown) = ("LIB \"elim.lib\";\nint k; int ok;\n".to_owned(), 0);
    for trial in 0..IDEALS {
        let (variables, prime, terms) =
            (rng.random_range(2..=4), [0, 2, 3, 0, 32003, 2_147_483_647][trial % 6], [1, 2, 9][trial / 6 % 3]);
        let mut form = |degrees: std::ops::RangeInclusive<usize>| {
            let degree = rng.random_range(degrees);
            random_form(rng, variables, degree, terms)
        };
        let mut generators: Vec<String> = (0..=trial % 4).map(|_| form(1..=3)).collect();
        if trial % 5 < 3 {
            // Multiples of one generator give embedded components, at the origin or elsewhere.
            let first = generators.remove(0);
            generators.extend((0..variables - trial % 2).map(|_| format!("({first})*({})", form(1..=2))));
        }
        let names = (1..=variables).map(|index| format!("x{index}")).collect::<Vec<_>>().join(",");
        let ring = format!("ring r = {prime},({names}),dp;\nideal I = {};\n", generators.join(","));
        let ideal = Polynomials::parse(&ring).unwrap();
        script += &format!("{ring}ideal G = std(I); ideal J; ideal S; ok = 1;\n");
        for (k, value) in hilbert(&ideal, 9, &resources).unwrap().hilbert.iter().enumerate() {
            script += &format!("ok = ok && size(kbase(G, {k})) == {value};\n");
        }
        let by = ideal.parse_in_ring(&form(1..=2)).unwrap();
        for by in [None, Some(&by).filter(|by| by.texts() != ["0"])] {
            let found = saturate_exact(&ideal, by, &resources).unwrap();
            grown += usize::from(found.degree != Some(0));
            let (divisor, count) =
                (by.map_or("maxideal(1)".into(), |by| format!("ideal({})", by.texts()[0])), found.generators.len());
            script += &format!(
                "J = 0{}; S = I;\n\
                 while (size(reduce(quotient(S, {divisor}), std(S))) > 0) {{ S = quotient(S, {divisor}); }}\n\
                 S = std(S); ok = ok && size(reduce(J, S)) == 0 && size(reduce(S, std(J))) == 0 && size(minbase(S)) == {count};\n",
                found.generators.iter().map(|generator| format!(",{generator}")).collect::<String>()
            );
        }
        script += &format!("if (ok) {{ \"agrees\"; }} else {{ \"differs: {trial}\"; I; }}\nkill r;\n");
    }
    let output = peer("Singular", &["-q"], &script);
    assert_eq!(output.lines().filter(|line| *line != "agrees").collect::<Vec<_>>(), [""; 0]);
    assert!(output.lines().count() == IDEALS && grown > IDEALS, "{grown} saturations grew");
}

#[test]
#[ignore = "reads ../shared"]
fn every_reference_file_gives_its_values() {
    for row in reference("polynomials/expected.tsv") {
        let found =
            pipe("hilbert - --up-to 5 --json", std::fs::read(shared(&format!("polynomials/{}", row[0]))).unwrap());
        match row[1].as_str() {
            "error" => found.fails(2, "line 2, column"),
            values => assert_eq!(found.json()["hilbert"], json!(numbers::<u64>(values)), "{}", row[0]),
        }
    }
}
