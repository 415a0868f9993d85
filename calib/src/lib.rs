//! Part of cbmon.
