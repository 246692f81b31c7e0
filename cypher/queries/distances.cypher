// The length of the path for each pair, in their order. It is null where there is none.
// $name (text): the spanner
// $pairs (pairs): a list of [source, target]
// use: one_build
WITH s, [pair IN $pairs | pair[0]] + [pair IN $pairs | pair[1]] AS asked, size($pairs) AS count
// use: name_points
WITH s, named AS ends, count
UNWIND range(0, count - 1) AS pair
WITH s, [ends[pair], ends[count + pair]] AS named
// use: pair_length
RETURN named[0] AS source, named[1] AS target, length;
