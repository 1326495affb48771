{
  "targets": [
    {
      "target_name": "skewsolve",
      "sources": ["<!@(node native/sources.cjs)"],
      "include_dirs": ["native"],
      "dependencies": [
        "<!(node -p \"require('node-addon-api').targets\"):node_addon_api_except_all"
      ],
      "defines": ["NAPI_VERSION=8", "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"],
      "cflags_cc!": ["-fno-rtti"],
      "cflags_cc": [
        "-std=c++17",
        "-ffp-contract=fast",
        "-falign-loops=64",
        "-fno-math-errno",
        "-fvisibility=hidden",
        "-Wno-psabi"
      ],
      "xcode_settings": {
        "CLANG_CXX_LANGUAGE_STANDARD": "c++17",
        "GCC_ENABLE_CPP_RTTI": "YES",
        "GCC_SYMBOLS_PRIVATE_EXTERN": "YES",
        "MACOSX_DEPLOYMENT_TARGET": "13.3",
        "OTHER_CPLUSPLUSFLAGS": ["-ffp-contract=fast", "-Wno-psabi"]
      },
      "configurations": {
        "Release": {
          "msvs_settings": {
            "VCCLCompilerTool": { "RuntimeTypeInfo": "true", "AdditionalOptions": ["/utf-8"] }
          }
        }
      }
    }
  ]
}
