(* Integers of every width, floats, and their conversions to and from text. *)
open Printf

let integers = [ 0; 1; -1; 7; -7; 255; 1 lsl 40; max_int; min_int ]

let () =
  integers |> List.iter (fun a ->
    printf "%d %u %x %#X %#o %+d % d [%8d] [%-8d] [%08d] %.3d\n" a a a a a a a a a a a;
    printf "%d %d %d %d %d %d %d\n" (-a) (succ a) (pred a) (a lsl 3) (a asr 3) (a lsr 3) (lnot a);
    let l = Int32.of_int a and ll = Int64.of_int a and n = Nativeint.of_int a in
    printf "%ld %lx %Ld %Lu %nd %nx\n" l l ll ll n n;
    printf "%ld %ld %Ld %d\n" (Int32.shift_right_logical l 4) (Int32.mul l 123456789l)
      (Int64.shift_left ll 5) (Int64.to_int (Int64.mul ll 3L));
    [ 3; -1; max_int ] |> List.iter (fun b ->
      printf "%d %d %d %d %d %d %d %d\n" (a + b) (a - b) (a * b) (a / b) (a mod b) (a land b) (a lor b) (a lxor b)))

let () =
  [ 0.; -0.; 1.; 0.1; -2.5; 0.5; 1e-5; 123456.789; 999999.5; 1e21; 5e-324; max_float; infinity; neg_infinity ]
  |> List.iter (fun x ->
    printf "%f %.0f %e %.2E %g %.10G %F [%+10.2f] [%010.1f] %h %.2h %s\n" x x x x x x x x x x x (string_of_float x);
    let fraction, exponent = frexp x and part, whole = modf x in
    printf "%g %d %g %g %g %g %g %Lx %b\n" fraction exponent part whole (floor x) (ceil x) (Float.round x)
      (Int64.bits_of_float x) (classify_float x = FP_normal))

let () =
  [ sqrt; exp; log; log10; sin; cos; tan; atan; tanh; Float.erf; Float.succ; ( ** ) 3.; mod_float 7.; Fun.flip ldexp 3 ]
  |> List.iter (fun f -> printf "%.10g " (f 2.));
  printf "%d %d %g\n" (truncate 2.9) (truncate (-2.9)) (float 3)

let () =
  [ "0"; "-12"; "+5"; "1_000"; "_1"; "0x1F"; "0b101"; "0o17"; "0u4611686018427387904"; ""; "-"; " 1"; "1.5"; "0x";
    "4611686018427387903"; "4611686018427387904"; "-4611686018427387904"; "0x7fffffffffffffff"; "2147483648";
    "1e3"; ".5"; "5."; "inf"; "-infinity"; "0x1.8p1"; "1e"; "--1" ]
  |> List.iter (fun s ->
    let show print = Option.fold ~none:"none" ~some:print in
    printf "%S %s %s %s %s\n" s (show string_of_int (int_of_string_opt s))
      (show Int32.to_string (Int32.of_string_opt s)) (show Int64.to_string (Int64.of_string_opt s))
      (show string_of_float (float_of_string_opt s)))
