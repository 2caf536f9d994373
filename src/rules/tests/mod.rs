//! Each rule is seen to fail on one defect and to stay quiet without it.
