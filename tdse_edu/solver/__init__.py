"""The grid, the Hamiltonian, the time-stepping methods and their guards."""
