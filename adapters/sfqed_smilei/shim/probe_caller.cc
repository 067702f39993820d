// Link-time optimization can resolve a call before --wrap sees it. So Smilei's link command
// compiles this call and probe_callee.cc with its own flags, and the shim tests what became of it.
extern "C" int sfqed_smilei_probe();
extern "C" int sfqed_smilei_wrap_holds() { return sfqed_smilei_probe(); }
