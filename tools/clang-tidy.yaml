# Checks that find bugs. Those left out, and why:
#   easily-swappable-parameters        numerical code passes runs of doubles
#   reserved-identifier, dcl37, dcl51  feature macros such as _GNU_SOURCE must be spelled so
#   DeprecatedOrUnsafeBufferHandling   asks for Annex K, which glibc lacks
#   err33                              a failed message to standard error has nowhere to be reported
Checks: >
  -*,
  bugprone-*,
  -bugprone-easily-swappable-parameters,
  -bugprone-reserved-identifier,
  cert-*,
  -cert-dcl37-c,
  -cert-dcl51-cpp,
  -cert-err33-c,
  clang-analyzer-*,
  -clang-analyzer-security.insecureAPI.DeprecatedOrUnsafeBufferHandling,
  misc-redundant-expression,
  performance-type-promotion-in-math-fn,
  readability-inconsistent-declaration-parameter-name,
  readability-misleading-indentation,
  readability-suspicious-call-argument
WarningsAsErrors: '*'
HeaderFilterRegex: '/(host|kernels|tests)/|/tardigrid\.h$'
# The analyser's own budget for each function takes three times as long.
ExtraArgs: [-Xclang, -analyzer-config, -Xclang, max-nodes=50000]
