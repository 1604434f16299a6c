// A ghost need not be among the values of its type.
// flag: --witness-runs=0
module 0x7::m {
 spec module { global g<T>: T; }
 fun bad_look<T>() {}
 spec bad_look { pragma opaque; ensures exists y: T: y == g<T>; }
 fun relies_on_it(): u8 { spec { update g<u8> = 255 + 1; }; bad_look<u8>(); 0 }
 spec relies_on_it { ensures result == 1; }
}
