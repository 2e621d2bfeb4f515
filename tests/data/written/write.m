% octave write.m, in this folder. The values are those of tests/files/test_written_files.py.
time_s = [0 0.0999 0.1 0.6 0.6001 1];
I = [0 0 10.5 10.5 0 0];
Vm = [-70 -70 -70 -55 -55 -70];
fs = 10000;
note = 'cell 3';
recording = struct('time_s', time_s', 'current', I', 'Vm', Vm', 'note', note);
data = [0 99.9 100 600 600.1 1000; I]';
save('-v7', 'current_octave.mat', 'time_s', 'I', 'Vm', 'fs', 'note');
save('-v6', 'current_octave_struct.mat', 'recording');
save('-v4', 'current_octave_v4.mat', 'data');
save('-ascii', 'current_octave_ascii.mat', 'data');

W = [0 1.5 -2.25; 0.5 0 3.75; -1.25 0 0];
S = sparse(W);
names = {'a', 'b', 'c'};
save('-v7', 'matrix_octave.mat', 'W', 'names', 'fs');
save('-v7', 'matrix_octave_sparse.mat', 'S');
save('-ascii', '-double', '-tabs', 'matrix_octave_tabs.txt', 'W');
dlmwrite('matrix_octave.csv', W);
