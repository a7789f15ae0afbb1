"""The saddlepoint series of any law. It exists in balls only, since the saddle point is a root."""
