% Writes the files octave*.mat. Run it in this folder with Octave.
A = [0 1; -2 3]; B = [0; 1]; K = [1 -4]; h = 0.01;
wide = [1 2 3; 4 5 6] / 7;
small = int16([-300 2]); narrow = single([0.5 -0.25]); thin = sparse([0 1.5 0; -2 0 3]);
poles = [-1+2i -1-2i]; label = 'plant'; sys.A = A; cube = ones(2, 2, 2); gap = [1 NaN]; none = [];
x = [1; 1];
save -v6 octave6.mat
long = zeros(1, 100001);
save -v7 octave7.mat
save -v4 octave4.mat A
save -hdf5 octave-hdf5.mat A
