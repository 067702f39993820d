// Reached only if --wrap was bypassed; see probe_caller.cc.
extern "C" int sfqed_smilei_probe() { return 0; }
