type t = int list

let empty = []
let add entry log = entry :: log
let oldest_first log = Util.reverse log
let mem entry log = List.exists (Util.same entry) log
