include "stable_set.mzn";

int: most;
constraint sum(x) <= most;
