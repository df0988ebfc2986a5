"""The paper's constants, and the bounds that each method promises."""
