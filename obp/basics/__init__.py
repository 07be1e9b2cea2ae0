"""What every other folder uses: argument checks, compiling, random numbers and estimates."""
