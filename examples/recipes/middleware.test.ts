import { fake, fromPartial, stub } from 'callbook'
import type { NextFunction, Request, Response } from 'express'

interface SessionRequest extends Request {
  user?: { id: string; email: string; roles: string[] }
}

function requireAdmin(req: SessionRequest, res: Response, next: NextFunction): void {
  if (!req.user) res.status(401).json({ error: `Sign in to see ${req.path}` })
  else if (!req.user.roles.includes('admin')) res.sendStatus(403)
  else next()
}

// The request is data: on a fake, `req.user` would be a method, and so never missing.
// The response is behaviour, and its methods chain.
const res = fake<Response>('res', {}, { chain: true })
const next = stub<NextFunction>('next')

test('a request with no user is turned away', () => {
  res.status.expects(401)
  res.json.expects({ error: 'Sign in to see /admin' })
  next.expects().never()

  requireAdmin(fromPartial({ path: '/admin' }), res, next)
})

test('an admin is let through', () => {
  next.expects()

  requireAdmin(fromPartial({ user: { roles: ['admin'] } }), res, next)

  expect(res.status).not.toHaveBeenCalled()
})
